//! The progress of an ingest, a retry or a verification. Workers add to it, and a progress bar or
//! the API reads it.

use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::model::string_enum;

string_enum! {
    pub enum Stage {
        Starting = "starting",
        /// For another ingest of the same reference.
        Waiting = "waiting",
        Listing = "listing",
        Reading = "reading",
        Previews = "previews",
        Copying = "copying",
        /// The version is committed; slow work such as transcoding continues.
        Surrogates = "surrogates",
    }
}

/// Of the current stage. A total of 0 is not known, or not counted in this stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = Progress)]
pub struct ProgressSnapshot {
    #[schema(value_type = String)]
    pub stage: Stage,
    pub entries: u64,
    pub total_entries: u64,
    pub bytes: u64,
    pub total_bytes: u64,
}

impl ProgressSnapshot {
    fn at_start_of(stage: Stage, total_entries: u64, total_bytes: u64) -> Self {
        Self { stage, entries: 0, total_entries, bytes: 0, total_bytes }
    }
}

/// Clones share their counts.
#[derive(Debug, Clone)]
pub struct Progress(Arc<Mutex<ProgressSnapshot>>);

impl Default for Progress {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(ProgressSnapshot::at_start_of(Stage::Starting, 0, 0))))
    }
}

impl Progress {
    pub(crate) fn snapshot(&self) -> ProgressSnapshot {
        *self.0.lock()
    }

    pub(super) fn begin(&self, stage: Stage, total_entries: u64, total_bytes: u64) {
        *self.0.lock() = ProgressSnapshot::at_start_of(stage, total_entries, total_bytes);
    }

    pub(super) fn advance(&self, entries: u64, bytes: u64) {
        let mut counts = self.0.lock();
        counts.entries += entries;
        counts.bytes += bytes;
    }
}
