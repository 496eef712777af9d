//! Puts ingests and retries on the queue, and reports on them, so that they outlive a request.
//! It runs nothing: `worker` does.

mod ingests;
mod payloads;
mod sources;
mod submission;

use std::sync::Arc;

pub(crate) use ingests::IngestJob;
pub(super) use payloads::{RunIngest, RunRetry, RunScreening, SendWebhook, webhook_digest};
pub(crate) use sources::SimilarAccessions;
pub(crate) use submission::IngestSubmission;

use self::payloads::queue_name;
use super::{accessions::Accessions, error::Result};
pub(crate) use crate::catalogue::IngestStatus;
use crate::{
    access::Viewpoint,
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

    /// Has every accession screened with the current lists and patterns.
    pub async fn submit_screenings(&self) -> Result<()> {
        let mut jobs = Vec::new();
        for reference in self.catalogue.accessions().visible_references(Viewpoint::STAFF).await? {
            let key = Some(format!("screening {}", queue_name(&reference)));
            let mut job = Job::new(&RunScreening { reference })?;
            job.key = key;
            // One at a time, so that ingests keep their workers.
            job.line = Some("screening".to_owned());
            jobs.push(job);
        }
        Ok(self.catalogue.queue().enqueue(&jobs).await?)
    }
}
