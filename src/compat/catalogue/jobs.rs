//! The released methods for ingests and the job queue.

use graphile_worker::WorkerOptions;
use serde::Serialize;

use crate::catalogue::{Catalogue, IngestEnd, IngestRow, IngestStatus, Job, NewIngest, Result};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn add_ingest(
        &self,
        new: NewIngest<'_>,
        job: impl FnOnce(&IngestRow) -> Result<Job>,
    ) -> Result<Option<IngestRow>> {
        self.ingest_requests().create(new, job).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn ingest(&self, id: &str) -> Result<Option<IngestRow>> {
        self.ingest_requests().by_id(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn ingest_by_key(&self, key: &str) -> Result<Option<IngestRow>> {
        self.ingest_requests().by_idempotency_key(key).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn ingests(&self, before: Option<&str>, limit: i64) -> Result<Vec<IngestRow>> {
        self.ingest_requests().list(before, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn ingests_by_status(&self) -> Result<Vec<(IngestStatus, i64)>> {
        self.ingest_requests().count_by_status().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn start_ingest(&self, id: &str) -> Result<Option<IngestRow>> {
        self.ingest_requests().start_run(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn report_progress(
        &self,
        row: &IngestRow,
        progress: &impl Serialize,
    ) -> Result<bool> {
        self.ingest_requests().save_progress(row, progress).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn requeue_ingest(&self, row: &IngestRow) -> Result<()> {
        self.ingest_requests().requeue(row).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn ask_to_cancel(&self, id: &str) -> Result<Option<IngestRow>> {
        self.ingest_requests().request_cancel(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn end_ingest(&self, row: &IngestRow, ending: IngestEnd) -> Result<()> {
        self.ingest_requests().finish(row, ending).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn worker_options(&self) -> WorkerOptions {
        self.queue().worker_options()
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn has_queue(&self) -> Result<bool> {
        self.queue().exists().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn enqueue(&self, jobs: &[Job]) -> Result<()> {
        self.queue().enqueue(jobs).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn dequeue(&self, prefix: &str) -> Result<()> {
        self.queue().remove_by_key_prefix(prefix).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn count_starts(&self, job: i64, by: i32) -> Result<i32> {
        self.queue().add_starts(job, by).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn forget_starts(&self, job: i64) -> Result<()> {
        self.queue().clear_starts(job).await
    }
}
