//! The job that unpacks one container for an ingest that runs elsewhere.

use graphile_worker::{IntoTaskHandlerResult, TaskHandler};

use super::attempts::run_simple_attempt;
use crate::archive::{originals::error_to_problem, unpacking::UnpackContainer};

impl TaskHandler for UnpackContainer {
    const IDENTIFIER: &str = "unpack";

    async fn run(self, job: graphile_worker::WorkerContext) -> impl IntoTaskHandlerResult {
        run_simple_attempt(job, |worker| async move {
            if worker.config.store.to_string() != self.store {
                tracing::warn!(self.store, "leaving a container to a worker that has its store");
            } else if let Some(version) = worker.catalogue.versions().by_id(self.version).await? {
                let entry = self.into_entry();
                match worker.ingester.unpackings.unpack_once(&version, &entry).await {
                    Ok(_) => tracing::debug!(path = %entry.path, "unpacked a container"),
                    // The ingest reports it, if it cannot read the file either.
                    Err(error) => drop(error_to_problem(&entry, error)?),
                }
            }
            Ok(())
        })
        .await
    }
}
