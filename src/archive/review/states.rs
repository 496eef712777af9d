//! Reads how entries stood at one moment in the log.

use std::collections::HashMap;

use anyhow::Result;

use super::values::EntryState;
use crate::{
    access::View,
    archive::Archive,
    catalogue::{ActId, LogQuery},
    model::{Description, Entry, EntryId, Reference, VersionId},
};

impl Archive {
    /// The present moment in the accession's log.
    pub(crate) async fn newest_act(&self, reference: &Reference) -> Result<ActId> {
        Ok(self.catalogue.newest_act(self.accession(reference).await?.id).await?)
    }

    pub(crate) async fn description_after(
        &self,
        view: &View,
        id: EntryId,
        act: ActId,
    ) -> Result<Description> {
        let states = self.entry_states(view, (view.version.id, act), &[id]).await?;
        Ok(states.get(&id).map(|(_, state)| state.description()).unwrap_or_default())
    }

    /// Those of `ids` that `version` has, with what stood on each just after `act`.
    pub(super) async fn entry_states(
        &self,
        view: &View,
        (version, act): (VersionId, ActId),
        ids: &[EntryId],
    ) -> Result<HashMap<EntryId, (Entry, EntryState)>> {
        let (records, standings, described) = tokio::try_join!(
            self.catalogue.records_by_id(version, ids),
            self.catalogue.standings(view.accession.id, LogQuery::EVERYTHING.on(ids).as_of(act)),
            self.catalogue.transfer_descriptions(version, ids),
        )?;
        let state = |entry: Entry| {
            let state = EntryState::new(standings.of(&entry.path), described.get(&entry.id));
            (entry.id, (entry, state))
        };
        Ok(records.into_iter().map(|record| record.entry).map(state).collect())
    }
}
