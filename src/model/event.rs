//! What was done to an accession as a whole, by whom and when.

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::string_enum;

string_enum! {
    pub(crate) enum EventKind {
        Ingest = "ingest",
        Publish = "publish",
        Withdraw = "withdraw",
        /// Staff accepted one concern of the publishing gate.
        Accept = "accept",
        Verify = "verify",
        Export = "export",
        Remove = "remove",
        Prune = "prune",
    }
}

string_enum! {
    pub(crate) enum EventOutcome {
        Success = "success",
        /// It finished, but found problems.
        Incomplete = "incomplete",
        /// The gate or a hold blocked publishing.
        Refused = "refused",
        Failure = "failure",
    }
}

impl EventOutcome {
    /// The outcome of an operation that ran to its end.
    pub fn finished(is_complete: bool) -> Self {
        if is_complete { Self::Success } else { Self::Incomplete }
    }
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub(crate) struct Event {
    pub id: i64,
    /// `ingest`, `publish`, `withdraw`, `accept`, `verify`, `export`, `remove` or `prune`.
    #[schema(value_type = String)]
    pub kind: EventKind,
    pub agent: String,
    pub time: DateTime<Utc>,
    /// `success`, `incomplete`, `refused` or `failure`.
    #[schema(value_type = String)]
    pub outcome: EventOutcome,
    /// The number of the version that it bore on.
    pub version: Option<i32>,
    pub detail: String,
}
