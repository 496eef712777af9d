//! The append-only record of what was done to each accession as a whole. Decisions on entries are
//! in `log`.

mod agent;

pub(crate) use agent::Agent;

use super::error::{Error, RequestError, Result, ensure};
use crate::{
    catalogue::{Catalogue, NewEvent},
    model::{Event, EventKind, EventOutcome, Reference},
};

/// The content of the event for a finished operation.
pub(super) struct EventDetails {
    pub is_whole: bool,
    pub version: Option<i32>,
    pub detail: String,
}

pub(crate) struct Events {
    catalogue: Catalogue,
}

impl Events {
    pub(super) fn new(catalogue: &Catalogue) -> Self {
        Self { catalogue: catalogue.clone() }
    }

    /// Up to `limit` events before `before`, newest first. Events outlive their accession.
    pub async fn list(
        &self,
        reference: &Reference,
        before: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Event>> {
        let events = self.catalogue.event_log().list(reference, before, limit).await?;
        let is_known = !events.is_empty() || before.is_some();
        ensure!(
            is_known || self.catalogue.accessions().by_reference(reference).await?.is_some(),
            RequestError::no_accession(reference)
        );
        Ok(events)
    }

    /// Whether the newest event of `reference` is its removal.
    pub(super) async fn was_removed(&self, reference: &Reference) -> Result<bool> {
        let newest = self.catalogue.event_log().list(reference, None, 1).await?;
        Ok(newest.iter().any(|event| event.kind == EventKind::Remove))
    }

    /// Records the success or failure of an operation, and returns its `result`.
    pub(super) async fn record<T>(
        &self,
        reference: &Reference,
        kind: EventKind,
        agent: &str,
        result: Result<T>,
        describe: impl FnOnce(&T) -> EventDetails,
    ) -> Result<T> {
        let event = |outcome, version| NewEvent { reference, kind, agent, outcome, version };
        match &result {
            Ok(value) => {
                let EventDetails { is_whole, version, detail } = describe(value);
                let event = event(EventOutcome::finished(is_whole), version);
                self.catalogue.event_log().add(event, detail).await?;
            }
            // There is no accession to record it for.
            Err(Error::Request(RequestError::Unknown(_))) => {}
            // Waiting for the catalogue once more would only delay the error.
            Err(Error::Unavailable(_)) => {}
            Err(error) => {
                // Best effort: the first error is the one to report.
                let event = event(EventOutcome::Failure, None);
                let _ = self.catalogue.event_log().add(event, format!("{error:#}")).await;
            }
        }
        result
    }
}
