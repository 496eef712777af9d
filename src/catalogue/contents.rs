//! The `contents` table: the distinct file contents of all accessions, whether the store has a
//! copy of each, and the garbage collection of those that no entry refers to.

use sqlx::{PgConnection, PgPool};

use super::{
    async_commit::begin_async_commit,
    entry_rows::entry_columns,
    error::Result,
    locks::{LockMode, dedicated_connection, lock_key, wait_for_lock},
};
use crate::model::{Digest, Entry, Position, VersionId};

/// A sweep holds this advisory lock for each batch; registering contents and a backup share it.
pub(super) const SWEEP_LOCK: &str = "sweep";

pub(super) async fn lock_for_sweep(connection: &mut PgConnection) -> Result<()> {
    let on_wait = || tracing::info!("deleting from the store waits for a backup or other work");
    wait_for_lock(connection, SWEEP_LOCK, LockMode::Exclusive, on_wait).await
}

/// Returned by `Catalogue::contents`.
#[derive(Clone, Copy)]
pub(crate) struct ContentTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ContentTable<'_> {
    /// Call after `entries` are written, and before anything is derived from them.
    pub(crate) async fn register(self, entries: &[Entry]) -> Result<()> {
        let hashed = entries.iter().filter_map(|entry| entry.digest.zip(entry.size()));
        let (digests, sizes): (Vec<_>, Vec<_>) =
            hashed.map(|(digest, size)| (digest, size.cast_signed())).unzip();
        let mut connection = self.pool.acquire().await?;
        let mut tx = begin_async_commit(&mut connection).await?;
        // Waits for a sweep that began before these entries were visible. A later one sees them.
        let barrier =
            sqlx::query("SELECT pg_advisory_xact_lock_shared($1)").bind(lock_key(SWEEP_LOCK));
        barrier.execute(&mut *tx).await?;
        let sql = "INSERT INTO contents (sha256, size) SELECT * FROM unnest($1, $2) ORDER BY 1 ON CONFLICT DO NOTHING";
        sqlx::query(sql).bind(digests).bind(sizes).execute(&mut *tx).await?;
        tx.commit().await
    }

    /// Keeps the contents of `entries`, which `pending` does not have yet, from being swept.
    pub(crate) async fn hold(self, pending: VersionId, entries: &[Entry]) -> Result<()> {
        let digests = Vec::from_iter(entries.iter().filter_map(|entry| entry.digest));
        let mut connection = self.pool.acquire().await?;
        let mut tx = begin_async_commit(&mut connection).await?;
        let sql = "INSERT INTO held_contents SELECT $1, unnest($2::bytea[]) ON CONFLICT DO NOTHING";
        sqlx::query(sql).bind(pending).bind(digests).execute(&mut *tx).await?;
        tx.commit().await?;
        drop(connection);
        self.register(entries).await
    }

    /// Up to `limit` files from position `from` on, left out or not, that the store has no copy of.
    pub(crate) async fn uncopied_files(
        self,
        version: VersionId,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Entry>> {
        let sql = concat!(
            "SELECT ",
            entry_columns!(),
            " FROM entries e WHERE version = $1 AND position >= $2
             AND NOT (SELECT copied FROM contents c WHERE c.sha256 = e.sha256) ORDER BY position LIMIT $3"
        );
        sqlx::query_as(sql).bind(version).bind(from).bind(limit).fetch_all(self.pool).await
    }

    pub(crate) async fn set_copied(self, digests: &[Digest], copied: bool) -> Result<()> {
        let sql = "UPDATE contents SET copied = $2 WHERE sha256 = ANY($1)";
        sqlx::query(sql).bind(digests).bind(copied).execute(self.pool).await.map(drop)
    }

    /// Those of `digests` that the store has a copy of.
    pub(crate) async fn filter_copied(self, digests: &[Digest]) -> Result<Vec<Digest>> {
        let sql = "SELECT sha256 FROM contents WHERE sha256 = ANY($1) AND copied";
        sqlx::query_scalar(sql).bind(digests).fetch_all(self.pool).await
    }

    pub(crate) async fn sweep_orphans(self) -> Result<OrphanSweep> {
        Ok(OrphanSweep {
            connection: dedicated_connection(self.pool).await?,
            after: Vec::new(),
            batch: Vec::new(),
        })
    }
}

/// Iterates over the contents that no remaining version has. Each keeps its row until the caller has
/// deleted it from the store, so the next sweep finishes an interrupted one.
#[derive(Debug)]
pub struct OrphanSweep {
    connection: PgConnection,
    /// The last digest of the previous batch.
    after: Vec<u8>,
    batch: Vec<Digest>,
}

impl OrphanSweep {
    /// Deletes the rows of the previous batch, and returns the next for the caller to delete from
    /// the store. Empty at the end.
    pub(crate) async fn next_batch(&mut self) -> Result<&[Digest]> {
        let connection = &mut self.connection;
        let sql = "DELETE FROM contents WHERE sha256 = ANY($1)";
        sqlx::query(sql).bind(&self.batch).execute(&mut *connection).await?;
        sqlx::query("SELECT pg_advisory_unlock_all()").execute(&mut *connection).await?;
        lock_for_sweep(connection).await?;
        self.batch = sqlx::query_scalar(
            "WITH unheld AS (
                 SELECT sha256 FROM contents c WHERE sha256 > $1
                 AND NOT EXISTS (SELECT FROM entries e WHERE e.sha256 = c.sha256
                     AND e.version NOT IN (SELECT id FROM versions WHERE pruned))
                 AND NOT EXISTS (SELECT FROM held_contents h WHERE h.sha256 = c.sha256)
                 ORDER BY sha256 LIMIT 2000),
             unpackings AS (DELETE FROM unpackings WHERE sha256 = ANY(ARRAY(TABLE unheld)) RETURNING id),
             members AS (DELETE FROM members WHERE unpacking = ANY(ARRAY(TABLE unpackings))),
             texts AS (DELETE FROM texts WHERE sha256 = ANY(ARRAY(TABLE unheld))),
             derivatives AS (DELETE FROM derivatives WHERE sha256 = ANY(ARRAY(TABLE unheld))),
             copies AS (UPDATE contents SET copied = false, copy_lost = false
                        WHERE (copied OR copy_lost) AND sha256 = ANY(ARRAY(TABLE unheld)))
             SELECT sha256 FROM unheld ORDER BY sha256",
        )
        .bind(&self.after)
        .fetch_all(connection)
        .await?;
        self.after = self.batch.last().map(|digest| digest.0.to_vec()).unwrap_or_default();
        Ok(&self.batch)
    }
}
