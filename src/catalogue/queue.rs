//! The job queue, which is Graphile Worker's, and the `job_starts` table that caps its retries.

use graphile_worker::{TaskHandler, WorkerOptions};
use sqlx::{PgConnection, PgPool};

use super::{error::Result, pools::Pools, sanitise::to_json};

/// A job that is ready to be enqueued.
#[derive(Debug, Clone)]
pub struct Job {
    task: &'static str,
    payload: String,
    /// Graphile Worker's queue name: jobs that share one run one after another.
    pub line: Option<String>,
    /// A job replaces one with the same key that still waits.
    pub key: Option<String>,
    /// Lower goes first.
    pub priority: i16,
}

impl Job {
    pub fn new<T: TaskHandler>(task: &T) -> Result<Self> {
        Ok(Self {
            task: T::IDENTIFIER,
            payload: to_json(task)?,
            line: None,
            key: None,
            priority: 0,
        })
    }
}

/// Returned by `Catalogue::queue`.
#[derive(Clone, Copy)]
pub(crate) struct JobQueue<'a> {
    pub(super) pool: &'a PgPool,
    pub(super) pools: &'a Pools,
}

impl JobQueue<'_> {
    /// For a worker with a pool of its own, so that a busy process still sends heartbeats. Its
    /// `init` creates the queue's tables.
    pub(crate) fn worker_options(self) -> WorkerOptions {
        WorkerOptions::default().pg_pool(self.pools.build(4, None))
    }

    /// Whether the queue's tables exist, as they do once a server or a worker has run.
    pub(crate) async fn exists(self) -> Result<bool> {
        let sql = "SELECT to_regclass('graphile_worker.jobs') IS NOT NULL";
        sqlx::query_scalar(sql).fetch_one(self.pool).await
    }

    pub(crate) async fn enqueue(self, jobs: &[Job]) -> Result<()> {
        enqueue(&mut *self.pool.acquire().await?, jobs).await
    }

    /// Removes the waiting jobs whose keys start with `prefix`.
    pub(crate) async fn remove_by_key_prefix(self, prefix: &str) -> Result<()> {
        let sql = "SELECT graphile_worker.remove_job(key) FROM graphile_worker.jobs WHERE starts_with(key, $1)";
        sqlx::query(sql).bind(prefix).execute(self.pool).await.map(drop)
    }

    /// Adds `by` to the number of times that a job has started, and returns the sum. The queue
    /// does not count an attempt whose worker died, so it would retry such a job for ever.
    pub(crate) async fn add_starts(self, job: i64, by: i32) -> Result<i32> {
        sqlx::query_scalar(
            "INSERT INTO job_starts VALUES ($1, $2)
             ON CONFLICT (job) DO UPDATE SET count = job_starts.count + $2 RETURNING count",
        )
        .bind(job)
        .bind(by)
        .fetch_one(self.pool)
        .await
    }

    pub(crate) async fn clear_starts(self, job: i64) -> Result<()> {
        sqlx::query("DELETE FROM job_starts WHERE job = $1")
            .bind(job)
            .execute(self.pool)
            .await
            .map(drop)
    }
}

pub(super) async fn enqueue(tx: &mut PgConnection, jobs: &[Job]) -> Result<()> {
    sqlx::query(
        "SELECT FROM unnest($1, $2, $3, $4, $5) AS j (task, payload, line, key, priority),
         LATERAL graphile_worker.add_job(j.task, j.payload::json, queue_name => j.line,
                                         job_key => j.key, priority => j.priority)",
    )
    .bind(jobs.iter().map(|job| job.task).collect::<Vec<_>>())
    .bind(jobs.iter().map(|job| job.payload.as_str()).collect::<Vec<_>>())
    .bind(jobs.iter().map(|job| job.line.as_deref()).collect::<Vec<_>>())
    .bind(jobs.iter().map(|job| job.key.as_deref()).collect::<Vec<_>>())
    .bind(jobs.iter().map(|job| job.priority).collect::<Vec<_>>())
    .execute(tx)
    .await
    .map(drop)
}
