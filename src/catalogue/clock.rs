//! The `clock` table: one revision number, by which every server invalidates its caches.
//!
//! Each change to an accession advances it. That locks its only row until the commit, so changes
//! take the clock last, and their activities are numbered in the order of their commits.

use std::time::Duration;

use sqlx::{PgConnection, PgPool, Postgres, Transaction};

use super::error::Result;
use crate::model::AccessionId;

/// How long a server may cache one reading of the clock. A change waits this long after its
/// commit, so once it returns, no server starts a response from stale data.
pub const LEASE: Duration = Duration::from_millis(50);

/// Returned by `Catalogue::revision_clock`.
#[derive(Clone, Copy)]
pub(crate) struct ClockTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ClockTable<'_> {
    /// Increases with every change to any accession.
    pub(crate) async fn current(self) -> Result<i64> {
        sqlx::query_scalar("SELECT revision FROM clock").fetch_one(self.pool).await
    }
}

/// Every change to every accession waits for this lock, withdrawals too. Do no long work under it.
pub(super) async fn lock_clock(tx: &mut PgConnection) -> Result<()> {
    sqlx::query("SELECT FROM clock FOR UPDATE").execute(tx).await.map(drop)
}

/// Advances the clock, which invalidates what servers have cached under its old value.
pub(super) async fn advance_clock(tx: &mut PgConnection) -> Result<i64> {
    sqlx::query_scalar(
        "UPDATE clock SET revision = greatest(revision + 1, (extract(epoch FROM now()) * 1e6)::bigint)
         RETURNING revision",
    )
    .fetch_one(tx)
    .await
}

/// Advances the clock, and makes its value the accession's revision.
pub(super) async fn bump_revision(tx: &mut PgConnection, id: AccessionId) -> Result<()> {
    let revision = advance_clock(tx).await?;
    let sql = "UPDATE accessions SET revision = $2 WHERE id = $1";
    sqlx::query(sql).bind(id).bind(revision).execute(tx).await.map(drop)
}

/// Commits, and waits until every server's [`LEASE`] has expired.
pub(super) async fn commit_and_wait_for_lease(tx: Transaction<'_, Postgres>) -> Result<()> {
    tx.commit().await?;
    tokio::time::sleep(LEASE).await;
    Ok(())
}
