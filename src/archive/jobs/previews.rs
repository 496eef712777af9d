//! Offers an ingest's batches of previews to other workers. The ingest does not depend on them:
//! it goes through every batch itself, and finds these done.

use std::ops::RangeInclusive;

use anyhow::Result;
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
use serde::{Deserialize, Serialize};

use super::worker::simply;
use crate::{
    archive::{Archive, Progress},
    catalogue::Job,
    model::{Position, VersionId},
};

#[derive(Serialize, Deserialize)]
pub(super) struct RenderBatch {
    version: VersionId,
    first: Position,
    last: Position,
    /// A worker with another store would put the previews where the ingest's server cannot see.
    store: String,
}

impl TaskHandler for RenderBatch {
    const IDENTIFIER: &str = "previews";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let work = simply(context, |archive| async move {
            if archive.config.store.to_string() != self.store {
                tracing::warn!(
                    store = self.store,
                    "leaving previews to a worker that has their store"
                );
            } else if let Some(version) = archive.catalogue.version(self.version).await? {
                archive
                    .render_batch(&version, self.first..=self.last, &Progress::default())
                    .await?;
                tracing::debug!(
                    version = self.version.0,
                    first = self.first,
                    "rendered a batch of previews"
                );
            }
            Ok(())
        });
        work.await
    }
}

impl Archive {
    /// Returns whether there was anything to offer, and a queue to offer it in.
    pub(in crate::archive) async fn offer_previews(
        &self,
        version: VersionId,
        batches: &[RangeInclusive<Position>],
    ) -> Result<bool> {
        // From the far end, away from the batches that the ingest takes first.
        let offered: Vec<_> = batches.iter().skip(1).rev().cloned().collect();
        if offered.is_empty() || !self.catalogue.has_queue().await? {
            return Ok(false);
        }
        let mut jobs = Vec::with_capacity(offered.len());
        for (n, batch) in offered.into_iter().enumerate() {
            let ((first, last), store) = (batch.into_inner(), self.config.store.to_string());
            let mut job = Job::new(&RenderBatch { version, first, last, store })?;
            // Each ingest's first batches go before any ingest's later ones.
            job.priority = i16::try_from(n).unwrap_or(i16::MAX);
            job.key = Some(format!("{}{first}", prefix(version)));
            jobs.push(job);
        }
        self.catalogue.enqueue(&jobs).await?;
        Ok(true)
    }

    pub(in crate::archive) async fn retract_previews(&self, version: VersionId) -> Result<()> {
        Ok(self.catalogue.dequeue(&prefix(version)).await?)
    }
}

fn prefix(version: VersionId) -> String {
    format!("previews {} ", version.0)
}
