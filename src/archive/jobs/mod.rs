//! Puts ingests and retries on the queue, and reports on them, so that they outlive a request.
//! It runs nothing: `worker` does.

mod ingests;
mod payloads;
mod sources;
mod submission;

use std::sync::Arc;

pub use ingests::IngestJob;
pub(super) use payloads::{RunIngest, RunRetry, SendWebhook, webhook_digest};
pub(crate) use sources::SimilarAccessions;
pub use submission::IngestSubmission;

use self::payloads::queue_name;
use super::{accessions::Accessions, error::Result};
pub(crate) use crate::catalogue::IngestStatus;
use crate::{
    catalogue::{Catalogue, Job},
    config::AppConfig,
    model::Reference,
};

pub(crate) struct Jobs {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
}

impl Jobs {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        accessions: &Arc<Accessions>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            accessions: Arc::clone(accessions),
        }
    }

    pub async fn submit_retry(&self, reference: &Reference, identify: bool) -> Result<()> {
        let reference = self.accessions.by_reference(reference).await?.reference;
        let queue = queue_name(&reference);
        let mut job = Job::new(&RunRetry { reference, identify })?;
        job.key = Some(format!("retry {queue} {identify}"));
        job.line = Some(queue);
        Ok(self.catalogue.queue().enqueue(&[job]).await?)
    }
}
