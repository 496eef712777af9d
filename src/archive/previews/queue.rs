//! Offers an ingest's batches of previews to other workers. The ingest does not depend on them:
//! it goes through every batch itself, and skips those that are done.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Previews;
use crate::{
    archive::error::Result,
    catalogue::Job,
    model::{Position, VersionId},
};

/// The job's payload, which is stored as JSON. `worker` runs it.
#[derive(Serialize, Deserialize)]
pub(in crate::archive) struct RenderBatch {
    pub version: VersionId,
    pub first: Position,
    pub last: Position,
    /// A worker with another store would save the previews where the server cannot find them.
    pub store: String,
}

impl Previews {
    /// Returns whether it queued anything.
    pub(super) async fn enqueue_batches(
        &self,
        version: VersionId,
        batches: &[RangeInclusive<Position>],
    ) -> Result<bool> {
        // In reverse, so that workers start far from the batches that the ingest takes first.
        let batches: Vec<_> = batches.iter().skip(1).rev().cloned().collect();
        if batches.is_empty() || !self.catalogue.queue().exists().await? {
            return Ok(false);
        }
        let mut jobs = Vec::with_capacity(batches.len());
        for (index, batch) in batches.into_iter().enumerate() {
            let (first, last) = batch.into_inner();
            let store = self.config.store.to_string();
            let mut job = Job::new(&RenderBatch { version, first, last, store })?;
            // Every ingest's first batches run before any ingest's later ones.
            job.priority = i16::try_from(index).unwrap_or(i16::MAX);
            job.key = Some(format!("{}{first}", key_prefix(version)));
            jobs.push(job);
        }
        self.catalogue.queue().enqueue(&jobs).await?;
        Ok(true)
    }

    pub(super) async fn dequeue_batches(&self, version: VersionId) -> Result<()> {
        Ok(self.catalogue.queue().remove_by_key_prefix(&key_prefix(version)).await?)
    }
}

fn key_prefix(version: VersionId) -> String {
    format!("previews {} ", version.0)
}
