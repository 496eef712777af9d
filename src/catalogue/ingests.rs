//! The `ingests` table: those requested through the API or the staff pages, and how each ended.

use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::Value;
use sqlx::{FromRow, PgPool};

use super::{
    error::Result,
    queue::{Job, enqueue},
    sanitise::{to_json, without_nul},
};
use crate::model::{Reference, string_enum};

string_enum! {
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

/// The JSON columns hold types of the `archive` module, which parses them.
#[derive(Debug, Clone, FromRow)]
pub struct IngestRow {
    pub id: String,
    pub reference: Reference,
    pub actor: String,
    /// The request as it was received, by which a repeat is recognised.
    pub submitted: Value,
    pub request: Value,
    pub status: IngestStatus,
    /// Whether somebody has asked to cancel it.
    pub cancel: bool,
    /// Counts its runs. Only the newest may write to the row.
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
pub struct IngestEnd {
    pub status: IngestStatus,
    pub result: Option<Value>,
    pub error: Option<String>,
    /// Follow-up jobs. They are enqueued in the same transaction, so they run if and only if the
    /// outcome is recorded.
    pub then: Vec<Job>,
}

/// Returned by `Catalogue::ingest_requests`.
#[derive(Clone, Copy)]
pub(crate) struct IngestTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl IngestTable<'_> {
    /// Records an ingest with the job that runs it. `None` if its idempotency key is taken.
    pub(crate) async fn create(
        self,
        new: NewIngest<'_>,
        job: impl FnOnce(&IngestRow) -> Result<Job>,
    ) -> Result<Option<IngestRow>> {
        let mut tx = self.pool.begin().await?;
        let query = sqlx::query_as(
            "INSERT INTO ingests (reference, actor, idempotency_key, submitted, request)
             VALUES ($1, $2, $3, $4::jsonb, $5::jsonb) ON CONFLICT DO NOTHING RETURNING *",
        )
        .bind(new.reference)
        .bind(new.actor)
        .bind(new.idempotency_key)
        .bind(to_json(&new.submitted)?)
        .bind(to_json(&new.request)?);
        let Some(row) = query.fetch_optional(&mut *tx).await? else { return Ok(None) };
        enqueue(&mut tx, &[job(&row)?]).await?;
        tx.commit().await?;
        Ok(Some(row))
    }

    pub(crate) async fn by_id(self, id: &str) -> Result<Option<IngestRow>> {
        sqlx::query_as("SELECT * FROM ingests WHERE id = $1")
            .bind(without_nul(id))
            .fetch_optional(self.pool)
            .await
    }

    pub(crate) async fn by_idempotency_key(self, key: &str) -> Result<Option<IngestRow>> {
        sqlx::query_as("SELECT * FROM ingests WHERE idempotency_key = $1")
            .bind(key)
            .fetch_optional(self.pool)
            .await
    }

    /// Up to `limit` ingests older than the one with the id `before`, newest first.
    pub(crate) async fn list(self, before: Option<&str>, limit: i64) -> Result<Vec<IngestRow>> {
        sqlx::query_as(
            "SELECT * FROM ingests WHERE $1::text IS NULL OR created < (SELECT created FROM ingests WHERE id = $1)
             ORDER BY created DESC LIMIT $2",
        )
        .bind(before.map(without_nul))
        .bind(limit)
        .fetch_all(self.pool)
        .await
    }

    pub(crate) async fn count_by_status(self) -> Result<Vec<(IngestStatus, i64)>> {
        #[derive(FromRow)]
        struct CountRow {
            status: IngestStatus,
            count: i64,
        }
        let sql = "SELECT status, count(*) AS count FROM ingests GROUP BY status";
        let rows: Vec<CountRow> = sqlx::query_as(sql).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.status, row.count)).collect())
    }

    /// Begins a new run, after which writes by earlier runs are ignored. `None` if it has ended.
    pub(crate) async fn start_run(self, id: &str) -> Result<Option<IngestRow>> {
        let sql = "UPDATE ingests SET status = 'running', run = run + 1, started = coalesce(started, now())
             WHERE id = $1 AND ended IS NULL RETURNING *";
        sqlx::query_as(sql).bind(id).fetch_optional(self.pool).await
    }

    /// Saves a run's progress, and returns whether it should continue.
    pub(crate) async fn save_progress(
        self,
        row: &IngestRow,
        progress: &impl Serialize,
    ) -> Result<bool> {
        let sql = "UPDATE ingests SET progress = $3::jsonb WHERE (id, run) = ($1, $2) RETURNING NOT cancel";
        let query = sqlx::query_scalar(sql).bind(&row.id).bind(row.run).bind(to_json(progress)?);
        Ok(query.fetch_optional(self.pool).await?.unwrap_or(false))
    }

    /// Marks an ingest whose run was interrupted as queued again.
    pub(crate) async fn requeue(self, row: &IngestRow) -> Result<()> {
        let sql =
            "UPDATE ingests SET status = 'queued' WHERE (id, run) = ($1, $2) AND ended IS NULL";
        sqlx::query(sql).bind(&row.id).bind(row.run).execute(self.pool).await.map(drop)
    }

    pub(crate) async fn request_cancel(self, id: &str) -> Result<Option<IngestRow>> {
        let sql = "UPDATE ingests SET cancel = true WHERE id = $1 RETURNING *";
        sqlx::query_as(sql).bind(without_nul(id)).fetch_optional(self.pool).await
    }

    /// Does nothing if the ingest has ended, or has been run again since `row` was read.
    pub(crate) async fn finish(self, row: &IngestRow, outcome: IngestEnd) -> Result<()> {
        let mut tx = self.pool.begin().await?;
        let query = sqlx::query(
            "UPDATE ingests SET status = $3, result = $4::jsonb, error = $5, ended = now()
             WHERE (id, run) = ($1, $2) AND ended IS NULL",
        )
        .bind(&row.id)
        .bind(row.run)
        .bind(outcome.status)
        .bind(outcome.result.as_ref().map(to_json).transpose()?)
        .bind(outcome.error.as_deref().map(without_nul));
        if query.execute(&mut *tx).await?.rows_affected() == 1 {
            enqueue(&mut tx, &outcome.then).await?;
        }
        tx.commit().await
    }
}
