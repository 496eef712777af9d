//! The job that tries an accession's previews again.

use anyhow::Result;
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
use serde::{Deserialize, Serialize};

use super::{ticket::line_of, worker::simply};
use crate::{
    archive::{Archive, Progress},
    catalogue::Job,
    model::Reference,
};

#[derive(Serialize, Deserialize)]
pub(super) struct Retry {
    reference: Reference,
    identify: bool,
}

impl TaskHandler for Retry {
    const IDENTIFIER: &str = "retry";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let work = simply(context, |archive| async move {
            let retried =
                archive.retry(&self.reference, self.identify, &Progress::default()).await?;
            tracing::info!(reference = %self.reference, retried.identified, retried.rendered, "retry ended");
            Ok(())
        });
        work.await
    }
}

impl Archive {
    /// Has a worker do [`Self::retry`].
    pub async fn queue_retry(&self, reference: &Reference, identify: bool) -> Result<()> {
        let reference = self.accession(reference).await?.reference;
        let line = line_of(&reference);
        let mut job = Job::new(&Retry { reference, identify })?;
        (job.key, job.line) = (Some(format!("retry {line} {identify}")), Some(line));
        Ok(self.catalogue.enqueue(&[job]).await?)
    }
}
