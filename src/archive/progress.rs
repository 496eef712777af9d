//! How far an ingest has come. Workers add to it; a progress bar or the API reads it.

use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::model::terms;

terms! {
    pub enum Stage {
        Starting = "starting",
        /// For another ingest of the same reference.
        Waiting = "waiting",
        Listing = "listing",
        Reading = "reading",
        Previews = "previews",
        Copying = "copying",
        /// The version is in place; slow work such as transcoding goes on.
        Surrogates = "surrogates",
    }
}

/// Of the current stage. A total of 0 is not known, or not counted in this stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = Progress)]
pub struct Reading {
    #[schema(value_type = String)]
    pub stage: Stage,
    pub entries: u64,
    pub total_entries: u64,
    pub bytes: u64,
    pub total_bytes: u64,
}

#[derive(Debug, Clone)]
pub struct Progress(Arc<Mutex<Reading>>);

impl Default for Progress {
    fn default() -> Self {
        let stage = Stage::Starting;
        Self(Arc::new(Mutex::new(Reading {
            stage,
            entries: 0,
            total_entries: 0,
            bytes: 0,
            total_bytes: 0,
        })))
    }
}

impl Progress {
    pub fn read(&self) -> Reading {
        *self.0.lock()
    }

    pub(super) fn begin(&self, stage: Stage, total_entries: u64, total_bytes: u64) {
        *self.0.lock() = Reading { stage, entries: 0, total_entries, bytes: 0, total_bytes };
    }

    pub(super) fn advance(&self, entries: u64, bytes: u64) {
        let mut reading = self.0.lock();
        reading.entries += entries;
        reading.bytes += bytes;
    }
}
