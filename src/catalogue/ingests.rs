//! The ingests that wait, run or have ended.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::Value;
use sqlx::FromRow;

use super::{
    Catalogue, Job, Result,
    copy::{to_json, without_nul},
    queue::enqueue,
};
use crate::model::{Reference, terms};

terms! {
    pub enum IngestStatus {
        Queued = "queued",
        Running = "running",
        Done = "done",
        /// Catalogued, but not whole, and so not published.
        Incomplete = "incomplete",
        Failed = "failed",
        Cancelled = "cancelled",
    }
}

/// The JSON columns hold types of the pipeline, which reads them.
#[derive(Debug, Clone, FromRow)]
pub struct IngestRow {
    pub id: String,
    pub reference: Reference,
    pub actor: String,
    pub submitted: Value,
    pub request: Value,
    pub status: IngestStatus,
    pub cancel: bool,
    pub run: i32,
    pub progress: Option<Value>,
    pub result: Option<Value>,
    pub error: Option<String>,
    pub created: DateTime<Utc>,
    pub started: Option<DateTime<Utc>>,
    pub ended: Option<DateTime<Utc>>,
}

pub struct NewIngest<'a> {
    pub reference: &'a Reference,
    pub actor: &'a str,
    pub idempotency_key: Option<&'a str>,
    pub submitted: Value,
    pub request: Value,
}

/// How an ingest ended.
pub struct Ending {
    pub status: IngestStatus,
    pub result: Option<Value>,
    pub error: Option<String>,
    /// Added in the same transaction, so that an end is told of exactly when it is recorded.
    pub then: Vec<Job>,
}

impl Catalogue {
    /// Records an ingest together with the job that runs it. `None` if its key is taken.
    pub async fn add_ingest(
        &self,
        new: NewIngest<'_>,
        job: impl FnOnce(&IngestRow) -> Result<Job>,
    ) -> Result<Option<IngestRow>> {
        let mut write = self.pool.begin().await?;
        let row = sqlx::query_as(
            "INSERT INTO ingests (reference, actor, idempotency_key, submitted, request)
             VALUES ($1, $2, $3, $4::jsonb, $5::jsonb) ON CONFLICT DO NOTHING RETURNING *",
        )
        .bind(new.reference)
        .bind(new.actor)
        .bind(new.idempotency_key)
        .bind(to_json(&new.submitted)?)
        .bind(to_json(&new.request)?);
        let Some(row) = row.fetch_optional(&mut *write).await? else { return Ok(None) };
        enqueue(&mut write, &[job(&row)?]).await?;
        write.commit().await?;
        Ok(Some(row))
    }

    pub async fn ingest(&self, id: &str) -> Result<Option<IngestRow>> {
        sqlx::query_as("SELECT * FROM ingests WHERE id = $1")
            .bind(without_nul(id))
            .fetch_optional(&self.pool)
            .await
    }

    pub async fn ingest_by_key(&self, key: &str) -> Result<Option<IngestRow>> {
        sqlx::query_as("SELECT * FROM ingests WHERE idempotency_key = $1")
            .bind(key)
            .fetch_optional(&self.pool)
            .await
    }

    /// Newest first, from the one before `before`.
    pub async fn ingests(&self, before: Option<&str>, limit: i64) -> Result<Vec<IngestRow>> {
        sqlx::query_as(
            "SELECT * FROM ingests WHERE $1::text IS NULL OR created < (SELECT created FROM ingests WHERE id = $1)
             ORDER BY created DESC LIMIT $2",
        )
        .bind(before.map(without_nul))
        .bind(limit)
        .fetch_all(&self.pool)
        .await
    }

    pub async fn ingests_by_status(&self) -> Result<Vec<(IngestStatus, i64)>> {
        sqlx::query_as("SELECT status, count(*) FROM ingests GROUP BY status")
            .fetch_all(&self.pool)
            .await
    }

    /// Begins a new run, which silences any earlier one. `None` if the ingest has ended.
    pub async fn start_ingest(&self, id: &str) -> Result<Option<IngestRow>> {
        let sql = "UPDATE ingests SET status = 'running', run = run + 1, started = coalesce(started, now())
             WHERE id = $1 AND ended IS NULL RETURNING *";
        sqlx::query_as(sql).bind(id).fetch_optional(&self.pool).await
    }

    /// Saves a run's progress, and returns whether it should go on.
    pub async fn report_progress(
        &self,
        row: &IngestRow,
        progress: &impl Serialize,
    ) -> Result<bool> {
        let sql = "UPDATE ingests SET progress = $3::jsonb WHERE (id, run) = ($1, $2) RETURNING NOT cancel";
        let query = sqlx::query_scalar(sql).bind(&row.id).bind(row.run).bind(to_json(progress)?);
        Ok(query.fetch_optional(&self.pool).await?.unwrap_or(false))
    }

    /// Puts back an ingest whose run was cut short.
    pub async fn requeue_ingest(&self, row: &IngestRow) -> Result<()> {
        let sql =
            "UPDATE ingests SET status = 'queued' WHERE (id, run) = ($1, $2) AND ended IS NULL";
        sqlx::query(sql).bind(&row.id).bind(row.run).execute(&self.pool).await.map(drop)
    }

    pub async fn ask_to_cancel(&self, id: &str) -> Result<Option<IngestRow>> {
        let sql = "UPDATE ingests SET cancel = true WHERE id = $1 RETURNING *";
        sqlx::query_as(sql).bind(without_nul(id)).fetch_optional(&self.pool).await
    }

    /// Does nothing if the ingest has ended, or has been run again since `row` was read.
    pub async fn end_ingest(&self, row: &IngestRow, ending: Ending) -> Result<()> {
        let mut write = self.pool.begin().await?;
        let ended = sqlx::query(
            "UPDATE ingests SET status = $3, result = $4::jsonb, error = $5, ended = now()
             WHERE (id, run) = ($1, $2) AND ended IS NULL",
        )
        .bind(&row.id)
        .bind(row.run)
        .bind(ending.status)
        .bind(ending.result.as_ref().map(to_json).transpose()?)
        .bind(ending.error.as_deref().map(without_nul));
        if ended.execute(&mut *write).await?.rows_affected() == 1 {
            enqueue(&mut write, &ending.then).await?;
        }
        write.commit().await
    }
}
