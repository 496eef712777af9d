//! The job that renders one batch of previews for an ingest that runs elsewhere.

use graphile_worker::{IntoTaskHandlerResult, TaskHandler};

use super::attempts::run_simple_attempt;
use crate::archive::{previews::RenderBatch, progress::Progress};

impl TaskHandler for RenderBatch {
    const IDENTIFIER: &str = "previews";

    async fn run(self, job: graphile_worker::WorkerContext) -> impl IntoTaskHandlerResult {
        let Self { version, first, last, store } = self;
        run_simple_attempt(job, |worker| async move {
            if worker.config.store.to_string() != store {
                tracing::warn!(store, "leaving previews to a worker that has their store");
            } else if let Some(version) = worker.catalogue.versions().by_id(version).await? {
                worker.previews.render_batch(&version, first..=last, &Progress::default()).await?;
                tracing::debug!(version = version.id.0, first, "rendered a batch of previews");
            }
            Ok(())
        })
        .await
    }
}
