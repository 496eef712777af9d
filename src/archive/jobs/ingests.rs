//! Submits, lists, cancels and finishes queued ingests.

use std::sync::Arc;

use anyhow::Context;
use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::{from_value, to_value};

use super::{
    Jobs,
    payloads::{RunIngest, SendWebhook, queue_name, webhook_digest},
    submission::IngestSubmission,
};
use crate::{
    archive::{
        blocking::blocking,
        error::{Error, RequestError, Result, ensure},
        ingest::IngestOutcome,
        progress::ProgressSnapshot,
    },
    catalogue,
    catalogue::{IngestEnd, IngestRow, IngestStatus, Job, NewIngest},
    model::Reference,
};

/// A queued ingest as it stands.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Ingest)]
pub(crate) struct IngestJob {
    pub id: String,
    #[schema(value_type = String)]
    pub reference: Reference,
    pub path: String,
    /// `queued`, `running`, `done`, `incomplete`, `failed` or `cancelled`.
    #[schema(value_type = String)]
    pub status: IngestStatus,
    pub progress: Option<ProgressSnapshot>,
    /// When `done` or `incomplete`.
    pub result: Option<IngestOutcome>,
    /// When `failed`.
    pub error: Option<String>,
    pub submitted_by: String,
    pub created: DateTime<Utc>,
    pub started: Option<DateTime<Utc>>,
    pub ended: Option<DateTime<Utc>>,
}

impl TryFrom<IngestRow> for IngestJob {
    type Error = anyhow::Error;

    fn try_from(row: IngestRow) -> anyhow::Result<Self> {
        Ok(Self {
            path: from_value::<IngestSubmission>(row.submitted)?.path,
            progress: row.progress.map(from_value).transpose()?,
            result: row.result.map(from_value).transpose()?,
            id: row.id,
            reference: row.reference,
            status: row.status,
            error: row.error,
            submitted_by: row.actor,
            created: row.created,
            started: row.started,
            ended: row.ended,
        })
    }
}

impl Jobs {
    /// Queues an ingest. A repeat with the same `idempotency_key` gets the first one's job.
    pub async fn submit_ingest(
        &self,
        submission: IngestSubmission,
        actor: &str,
        idempotency_key: Option<&str>,
    ) -> Result<IngestJob> {
        // Before the path is checked: by the time of a repeat, the source may be gone.
        if let Some(job) = self.earlier_ingest(&submission, idempotency_key).await? {
            return Ok(job);
        }

        let config = Arc::clone(&self.config);
        let owned_submission = submission.clone();
        let request = blocking(move || {
            let request = owned_submission.into_request(&config.source_roots)?;
            request.validate(&config).map(|()| request)
        })
        .await??;
        let reference = &request.reference;
        let new = NewIngest {
            reference,
            actor,
            idempotency_key,
            submitted: to_value(&submission)?,
            request: to_value(&request)?,
        };
        let job = |row: &IngestRow| {
            let mut job = Job::new(&RunIngest { id: row.id.clone() })?;
            job.line = Some(queue_name(reference));
            Ok(job)
        };
        Ok(match self.catalogue.ingest_requests().create(new, job).await? {
            Some(row) => row.try_into()?,
            // A concurrent request with the same key came first.
            None => (self.earlier_ingest(&submission, idempotency_key).await?)
                .context("an ingest was neither added nor found")?,
        })
    }

    pub async fn ingest_by_id(&self, id: &str) -> Result<IngestJob> {
        Ok(self
            .catalogue
            .ingest_requests()
            .by_id(id)
            .await?
            .ok_or_else(unknown_ingest)?
            .try_into()?)
    }

    /// Newest first.
    pub async fn list_ingests(&self, before: Option<&str>, limit: i64) -> Result<Vec<IngestJob>> {
        let rows = self.catalogue.ingest_requests().list(before, limit).await?;
        rows.into_iter().map(|row| Ok(row.try_into()?)).collect()
    }

    pub async fn count_ingests_by_status(&self) -> Result<Vec<(IngestStatus, i64)>> {
        Ok(self.catalogue.ingest_requests().count_by_status().await?)
    }

    /// Ends a queued ingest now, and a running one within a second unless it has committed.
    pub async fn cancel_ingest(&self, id: &str) -> Result<IngestJob> {
        let row = self
            .catalogue
            .ingest_requests()
            .request_cancel(id)
            .await?
            .ok_or_else(unknown_ingest)?;
        match row.status {
            IngestStatus::Queued => self.finish(&row, Err(RequestError::Cancelled.into())).await?,
            IngestStatus::Running | IngestStatus::Cancelled => {}
            ended => {
                let message = format!("the ingest has ended already, as {ended}");
                return Err(RequestError::Conflict(message).into());
            }
        }
        self.ingest_by_id(id).await
    }

    /// Records how an ingest ended, and queues the webhooks in the same transaction.
    pub(in crate::archive) async fn finish(
        &self,
        row: &IngestRow,
        result: Result<IngestOutcome>,
    ) -> Result<()> {
        let (status, outcome, error) = match result {
            Ok(outcome) if outcome.whole => (IngestStatus::Done, Some(outcome), None),
            Ok(outcome) => (IngestStatus::Incomplete, Some(outcome), None),
            Err(Error::Request(RequestError::Cancelled)) => (IngestStatus::Cancelled, None, None),
            Err(error) => (IngestStatus::Failed, None, Some(format!("{error:#}"))),
        };
        tracing::info!(ingest = row.id, reference = %row.reference, %status, error, "ingest ended");
        let result = outcome.map(to_value).transpose()?;
        let end = IngestEnd { status, result, error, then: self.webhook_jobs(&row.id)? };
        Ok(self.catalogue.ingest_requests().finish(row, end).await?)
    }

    async fn earlier_ingest(
        &self,
        submission: &IngestSubmission,
        idempotency_key: Option<&str>,
    ) -> Result<Option<IngestJob>> {
        let Some(key) = idempotency_key else { return Ok(None) };
        let Some(row) = self.catalogue.ingest_requests().by_idempotency_key(key).await? else {
            return Ok(None);
        };
        ensure!(
            from_value::<IngestSubmission>(row.submitted.clone())? == *submission,
            RequestError::Conflict("this Idempotency-Key was used for another request".into())
        );
        Ok(Some(row.try_into()?))
    }

    fn webhook_jobs(&self, ingest: &str) -> catalogue::Result<Vec<Job>> {
        let job = |webhook| {
            let payload = SendWebhook { ingest: ingest.into(), webhook: webhook_digest(webhook) };
            let mut job = Job::new(&payload)?;
            job.priority = -1;
            Ok(job)
        };
        self.config.webhooks.iter().map(job).collect()
    }
}

fn unknown_ingest() -> RequestError {
    RequestError::Unknown("no ingest has this id".into())
}
