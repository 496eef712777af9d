//! Reads what had been decided on entries at one point in the log.

use std::collections::HashMap;

use super::{Decisions, values::EntryState};
use crate::{
    access::{AccessionDecisions, View},
    archive::error::{RequestError, Result},
    catalogue::{ActId, LogQuery},
    model::{Description, Entry, EntryId, RawPath, Reference, VersionId},
};

pub(in crate::archive) type EntryStates = HashMap<EntryId, (Entry, EntryState)>;

impl Decisions {
    pub async fn newest_act(&self, reference: &Reference) -> Result<ActId> {
        let accession = self.catalogue.accessions().by_reference(reference).await?;
        let accession = accession.ok_or_else(|| RequestError::no_accession(reference))?;
        Ok(self.catalogue.act_history().newest(accession.id).await?)
    }

    /// The current rules and exclusions of `path` and of the folders above it.
    pub async fn in_force_along(&self, view: &View, path: &RawPath) -> Result<AccessionDecisions> {
        Ok(self.catalogue.decisions_in_force().load_with_ancestors(&view.accession, path).await?)
    }

    pub async fn description_after(
        &self,
        view: &View,
        id: EntryId,
        act: ActId,
    ) -> Result<Description> {
        let states = self.entry_states(view, view.version.id, act, &[id]).await?;
        Ok(states.get(&id).map(|(_, state)| state.description()).unwrap_or_default())
    }

    /// Those of `ids` that `version` has, each with its state just after `act`.
    pub(in crate::archive) async fn entry_states(
        &self,
        view: &View,
        version: VersionId,
        act: ActId,
        ids: &[EntryId],
    ) -> Result<EntryStates> {
        let (records, decisions, from_transfer) = tokio::try_join!(
            self.catalogue.entries().by_id(version, ids),
            self.catalogue
                .decisions_in_force()
                .load(view.accession.id, LogQuery::EVERYTHING.on(ids).as_of(act)),
            self.catalogue.descriptions().of_entries(version, ids),
        )?;
        let with_state = |entry: Entry| {
            let state =
                EntryState::new(decisions.for_path(&entry.path), from_transfer.get(&entry.id));
            (entry.id, (entry, state))
        };
        Ok(records.into_iter().map(|record| record.entry).map(with_state).collect())
    }
}
