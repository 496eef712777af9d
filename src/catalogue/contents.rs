//! The distinct contents of all accessions, their copies, and the sweep of those no longer held.

use sqlx::PgConnection;

use super::{Catalogue, Hold, Result, draft::begin_unhurried, entries::entry_columns, locks::key};
use crate::model::{Digest, Entry, Position, VersionId};

const SWEEP: &str = "sweep";

impl Hold {
    /// Until Postgres has counted a large new version, it plans as if that held one row.
    pub async fn count_rows(&mut self) -> Result<()> {
        let sql =
            "ANALYZE (SKIP_LOCKED) entries (version, position, parent, kind, left_out, recipe),
                   derivatives (cause, pending)";
        sqlx::query(sql).execute(&mut self.connection).await.map(drop)
    }
}

impl Catalogue {
    /// Call when `entries` are written, and before anything is made from them.
    pub async fn register_contents(&self, entries: &[Entry]) -> Result<()> {
        let read = entries.iter().filter_map(|entry| entry.digest.zip(entry.size()));
        let (digests, sizes): (Vec<_>, Vec<_>) =
            read.map(|(digest, size)| (digest, size.cast_signed())).unzip();
        let mut connection = self.pool.acquire().await?;
        let mut write = begin_unhurried(&mut connection).await?;
        // Waits out a sweep that began before these entries could be seen. Any later one sees them.
        let barrier = sqlx::query("SELECT pg_advisory_xact_lock_shared($1)").bind(key(SWEEP));
        barrier.execute(&mut *write).await?;
        let sql = "INSERT INTO contents (sha256, size) SELECT * FROM unnest($1, $2) ORDER BY 1 ON CONFLICT DO NOTHING";
        sqlx::query(sql).bind(digests).bind(sizes).execute(&mut *write).await?;
        write.commit().await
    }

    /// Up to `limit` files from position `from` on, left out or not, that the store has no copy of.
    pub async fn uncopied(
        &self,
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
        sqlx::query_as(sql).bind(version).bind(from).bind(limit).fetch_all(&self.pool).await
    }

    pub async fn set_copied(&self, digests: &[Digest], copied: bool) -> Result<()> {
        let sql = "UPDATE contents SET copied = $2 WHERE sha256 = ANY($1)";
        sqlx::query(sql).bind(digests).bind(copied).execute(&self.pool).await.map(drop)
    }

    /// Those of `digests` that the store has a copy of.
    pub async fn copied(&self, digests: &[Digest]) -> Result<Vec<Digest>> {
        let sql = "SELECT sha256 FROM contents WHERE sha256 = ANY($1) AND copied";
        sqlx::query_scalar(sql).bind(digests).fetch_all(&self.pool).await
    }

    pub async fn begin_sweep(&self) -> Result<Sweep> {
        Ok(Sweep { connection: self.own_connection().await?, after: Vec::new(), batch: Vec::new() })
    }
}

/// Goes through the contents that no entry has. Each keeps its row until the store is rid of it,
/// so a sweep that dies is finished by the next.
#[derive(Debug)]
pub struct Sweep {
    connection: PgConnection,
    after: Vec<u8>,
    batch: Vec<Digest>,
}

impl Sweep {
    /// Takes the last batch as freed, and gives the next for the caller to free. Empty at the end.
    pub async fn next(&mut self) -> Result<&[Digest]> {
        let connection = &mut self.connection;
        let sql = "DELETE FROM contents WHERE sha256 = ANY($1)";
        sqlx::query(sql).bind(&self.batch).execute(&mut *connection).await?;
        sqlx::query("SELECT pg_advisory_unlock_all()").execute(&mut *connection).await?;
        sqlx::query("SELECT pg_advisory_lock($1)")
            .bind(key(SWEEP))
            .execute(&mut *connection)
            .await?;
        self.batch = sqlx::query_scalar(
            "WITH unheld AS (
                 SELECT sha256 FROM contents c WHERE sha256 > $1
                 AND NOT EXISTS (SELECT FROM entries e WHERE e.sha256 = c.sha256) ORDER BY sha256 LIMIT 2000),
             texts AS (DELETE FROM texts WHERE sha256 = ANY(ARRAY(TABLE unheld))),
             derivatives AS (DELETE FROM derivatives WHERE sha256 = ANY(ARRAY(TABLE unheld))),
             copies AS (UPDATE contents SET copied = false WHERE copied AND sha256 = ANY(ARRAY(TABLE unheld)))
             SELECT sha256 FROM unheld ORDER BY sha256",
        )
        .bind(&self.after)
        .fetch_all(connection)
        .await?;
        self.after = self.batch.last().map(|digest| digest.0.to_vec()).unwrap_or_default();
        Ok(&self.batch)
    }
}
