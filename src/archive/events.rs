//! Who acts, and the record of what was done to each accession.

use anyhow::{Result, ensure};

use super::{Archive, Refused, review::accounts::Identity};
use crate::{
    access::Role,
    catalogue::NewEvent,
    model::{Event, EventKind, EventOutcome, Reference},
};

#[derive(Debug, Clone)]
pub(crate) struct Agent {
    /// As the logs show it.
    pub name: String,
    /// Whether it may accept the gate's concerns and end a hold.
    pub is_staff: bool,
}

impl Agent {
    /// Whoever runs this process. They can reach the catalogue itself, so they count as staff.
    pub fn local() -> Self {
        let user =
            ["SUDO_USER", "USER", "LOGNAME"].iter().find_map(|name| std::env::var(name).ok());
        let user = user.unwrap_or_else(|| format!("user {}", rustix::process::getuid().as_raw()));
        Self { name: format!("{user} (command line)"), is_staff: true }
    }
}

impl From<&Identity> for Agent {
    fn from(identity: &Identity) -> Self {
        Self { name: identity.name.clone(), is_staff: identity.has(&[Role::Reviewer]) }
    }
}

/// How a piece of work ended, for its event.
pub(super) struct Ended {
    pub is_whole: bool,
    pub version: Option<i32>,
    pub detail: String,
}

impl Archive {
    /// Up to `limit` events before `before`, newest first. They outlive their accession.
    pub(crate) async fn events(
        &self,
        reference: &Reference,
        before: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Event>> {
        let events = self.catalogue.events(reference, before, limit).await?;
        let is_known = !events.is_empty() || before.is_some();
        ensure!(
            is_known || self.catalogue.accession(reference).await?.is_some(),
            Refused::no_accession(reference)
        );
        Ok(events)
    }

    /// Records how `result` came out, and passes it on.
    pub(super) async fn with_event<T>(
        &self,
        (reference, kind, agent): (&Reference, EventKind, &str),
        result: Result<T>,
        ended: impl FnOnce(&T) -> Ended,
    ) -> Result<T> {
        let event = |outcome, version| NewEvent { reference, kind, agent, outcome, version };
        match &result {
            Ok(value) => {
                let Ended { is_whole, version, detail } = ended(value);
                self.catalogue
                    .add_event(event(EventOutcome::of(is_whole), version), detail)
                    .await?;
            }
            // Nothing was done to anything.
            Err(error) if matches!(error.downcast_ref(), Some(Refused::Unknown(_))) => {}
            // Waiting for the catalogue once more would only delay the error.
            Err(error) if error.downcast_ref().is_some_and(crate::catalogue::is_unavailable) => {}
            Err(error) => {
                // Best effort: the first error is the one to report.
                let _ = self
                    .catalogue
                    .add_event(event(EventOutcome::Failure, None), format!("{error:#}"))
                    .await;
            }
        }
        result
    }
}
