//! Reads the log of decisions for staff: acts, their old and new values, and their effects. It
//! writes nothing; `decisions` does.

mod effect;
mod entry;

use std::sync::Arc;

pub use effect::ActEffect;
pub(crate) use effect::ActReport;
pub use entry::LogEntry;

use super::{
    decisions::values::{EntryState, ValueChange, display_path},
    duplicates::Duplicates,
    error::{RequestError, Result},
    mail::Mail,
    views::Views,
};
use crate::{
    access::{AccessionDecisions, View},
    catalogue::{ActId, ActSummary, Catalogue, LogQuery, LoggedAct},
    model::{EntryId, RawPath},
};

pub(crate) struct DecisionLog {
    catalogue: Catalogue,
    views: Arc<Views>,
    mail: Arc<Mail>,
    duplicates: Arc<Duplicates>,
}

impl DecisionLog {
    pub(super) fn new(
        catalogue: &Catalogue,
        views: &Arc<Views>,
        mail: &Arc<Mail>,
        duplicates: &Arc<Duplicates>,
    ) -> Self {
        Self {
            catalogue: catalogue.clone(),
            views: Arc::clone(views),
            mail: Arc::clone(mail),
            duplicates: Arc::clone(duplicates),
        }
    }

    /// Up to `limit` acts before `before`, newest first.
    pub async fn acts(
        &self,
        view: &View,
        before: Option<ActId>,
        limit: i64,
    ) -> Result<Vec<LogEntry>> {
        let acts = self
            .catalogue
            .act_history()
            .list(view.accession.id, before.unwrap_or(ActId::MAX), limit)
            .await?;
        Ok(acts.into_iter().map(LogEntry::from).collect())
    }

    /// The last `limit` decisions on one entry, newest first.
    pub async fn acts_on_entry(
        &self,
        view: &View,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<LogEntry>> {
        let acts =
            self.catalogue.act_history().list_for_entry(view.accession.id, entry, limit).await?;
        Ok(acts.into_iter().map(LogEntry::from).collect())
    }

    /// Puts subjects in place of the names of messages, so the paths can no longer be typed.
    pub async fn with_titles(&self, mut changes: Vec<ValueChange>) -> Result<Vec<ValueChange>> {
        let titles = self.mail.titles(changes.iter().map(|change| change.id)).await?;
        changes.iter_mut().for_each(|change| change.path = titles.path(change.id, &change.path));
        Ok(changes)
    }

    pub async fn act_by_id(&self, view: &View, id: ActId) -> Result<LoggedAct> {
        let act = self
            .catalogue
            .act_history()
            .list(view.accession.id, id.saturating_add(1), 1)
            .await?
            .pop();
        let unknown =
            || RequestError::Unknown(format!("{} has no decision {id}", view.accession.reference));
        Ok(act.filter(|act| act.summary.id == id).ok_or_else(unknown)?)
    }

    /// The old and new values of up to `limit` of an act's entries, from `offset`. An
    /// entry on which it changed nothing has one row that says so.
    pub async fn value_changes(
        &self,
        view: &View,
        act: &ActSummary,
        offset: i64,
        limit: i64,
    ) -> Result<Vec<ValueChange>> {
        let accession = view.accession.id;
        let reference = &view.accession.reference;
        let paths = self
            .catalogue
            .decisions()
            .paths_of_act(act.undoes.unwrap_or(act.id), offset, limit)
            .await?;
        let ids: Vec<_> = paths.iter().map(|path| EntryId::new(reference, path)).collect();
        let query = LogQuery::EVERYTHING.on(&ids);
        let (before, after, from_transfer) = tokio::try_join!(
            self.catalogue.decisions_in_force().load(accession, query.as_of(act.id - 1)),
            self.catalogue.decisions_in_force().load(accession, query.as_of(act.id)),
            self.catalogue.descriptions().of_entries(view.version.id, &ids),
        )?;
        let changes = |(path, &id): (&RawPath, &EntryId)| {
            let state = |decisions: &AccessionDecisions| {
                EntryState::new(decisions.for_path(path), from_transfer.get(&id))
            };
            let changes = state(&before).changes_to(&state(&after), reference, path);
            let field = "unchanged".to_owned();
            let rules = after.for_path(path).schedule().to_string();
            let unchanged =
                ValueChange { path: display_path(path), id, field, old: rules.clone(), new: rules };
            if changes.is_empty() { vec![unchanged] } else { changes }
        };
        Ok(paths.iter().zip(&ids).flat_map(changes).collect())
    }
}
