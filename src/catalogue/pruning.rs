//! Removes old versions. A pruned version can no longer be read or published, and keeps no content
//! alive. It keeps the entries from which access rules still learn which bytes were at which path.

use sqlx::{Connection, FromRow};

use super::{
    clock::{bump_revision, commit_and_wait_for_lease, lock_clock},
    error::Result,
    locks::AccessionLock,
};
use crate::model::{AccessionId, VersionId};

#[derive(Debug, Clone, Copy, FromRow)]
pub(crate) struct PrunableVersion {
    pub id: VersionId,
    /// `None` for what a failed ingest left.
    pub number: Option<i32>,
}

impl AccessionLock {
    /// All versions but the `keep` newest, the newest whole one and the published one, oldest first.
    pub(crate) async fn prunable_versions(&mut self, keep: i64) -> Result<Vec<PrunableVersion>> {
        let query = sqlx::query_as(
            "WITH own AS (
                 SELECT v.*, v.id IN (a.latest, a.published) IS TRUE AS is_in_use
                 FROM versions v JOIN accessions a ON a.id = v.accession
                 WHERE a.reference = $1 AND NOT v.pruned),
             finished AS (SELECT * FROM own WHERE number IS NOT NULL)
             SELECT id, number FROM own WHERE NOT is_in_use
               AND id NOT IN (SELECT id FROM finished ORDER BY number DESC LIMIT $2)
               AND id NOT IN (SELECT id FROM finished WHERE whole ORDER BY number DESC LIMIT 1)
             ORDER BY id",
        );
        query.bind(&self.reference).bind(keep).fetch_all(&mut self.connection).await
    }

    /// Marks `versions` as pruned, except one that was published meanwhile. Returns their numbers.
    pub(crate) async fn mark_pruned(
        &mut self,
        accession: AccessionId,
        versions: &[VersionId],
    ) -> Result<Vec<i32>> {
        if versions.is_empty() {
            return Ok(Vec::new());
        }
        let mut tx = self.connection.begin().await?;
        // Publishing takes the same lock, and then refuses a pruned version.
        lock_clock(&mut tx).await?;
        let query = sqlx::query_scalar(
            "UPDATE versions v SET pruned = true, notes = '[]' FROM accessions a
             WHERE a.id = v.accession AND v.id = ANY($1) AND v.number IS NOT NULL
               AND v.id IN (a.latest, a.published) IS NOT TRUE RETURNING v.number",
        );
        let mut numbers: Vec<i32> = query.bind(versions).fetch_all(&mut *tx).await?;
        bump_revision(&mut tx, accession).await?;
        commit_and_wait_for_lease(tx).await?;
        numbers.sort_unstable();
        Ok(numbers)
    }

    /// Deletes the rows of all the accession's pruned versions that nothing reads any more, which
    /// also completes an interrupted call.
    pub(crate) async fn delete_pruned_rows(&mut self, accession: AccessionId) -> Result<()> {
        let sql = "SELECT id FROM versions WHERE accession = $1 AND pruned ORDER BY id DESC";
        let query = sqlx::query_scalar(sql).bind(accession);
        let pruned: Vec<VersionId> = query.fetch_all(&mut self.connection).await?;
        for version in pruned {
            for sql in [DELETE_METADATA, DELETE_ENTRIES] {
                // Not a prepared statement, since the best plan depends on the size of the version.
                let query = sqlx::query(sql).persistent(false).bind(version);
                query.execute(&mut self.connection).await?;
            }
        }
        Ok(())
    }
}

const DELETE_METADATA: &str = "
    WITH descriptions AS (DELETE FROM descriptions WHERE version = $1),
         problems AS (DELETE FROM problems WHERE version = $1),
         containers AS (DELETE FROM containers WHERE version = $1),
         listings AS (DELETE FROM listings WHERE version = $1),
         copies AS (DELETE FROM normalized_copies WHERE version = $1),
         screenings AS (DELETE FROM screenings WHERE version = $1)
    DELETE FROM imported_resources WHERE version = $1";

const DELETE_ENTRIES: &str = "
    DELETE FROM entries e USING versions v WHERE v.id = $1 AND e.version = $1
    -- kept_restrictions compares an older version with each in which staff decided something.
    AND NOT (EXISTS (SELECT FROM acts WHERE accession = v.accession AND version = $1 AND origin = 'staff')
             AND EXISTS (SELECT FROM versions WHERE accession = v.accession AND id < $1 AND NOT pruned))
    -- Undoing an act asks which of its paths were in its version, and the gate which bytes it saw.
    AND e.position = ANY (
        SELECT position FROM entries WHERE version = $1
        EXCEPT SELECT generate_series(position, last) FROM entries WHERE version = $1 AND id IN (
            SELECT d.entry FROM acts a JOIN decisions d ON d.act = a.id
            WHERE a.version = $1 AND d.topic IN ('access', 'inclusion')))
    -- The gate and the detection of moves need the last version with these bytes at this path,
    -- also before each version in which staff decided, and redirects the last that was published.
    AND (SELECT true FROM entries n JOIN versions later ON later.id = n.version
         WHERE n.id = e.id AND n.version > $1 AND later.number IS NOT NULL
           AND n.version <= (SELECT coalesce(min(a.version), 2147483647) FROM acts a JOIN versions own USING (accession)
                             WHERE own.id = $1 AND a.version > $1 AND a.origin = 'staff')
           AND (n.kind, n.sha256, n.left_out) IS NOT DISTINCT FROM (e.kind, e.sha256, e.left_out)
           AND later.was_published >= v.was_published LIMIT 1)
    -- Of a file that has a duplicate, the gate also asks when it first appeared. The || and the
    -- ORDER BY hold each subquery to its index; other plans are quadratic for many duplicates.
    AND (coalesce(e.size, 0) = 0 OR e.sha256 IS NULL
         OR (SELECT true FROM entries o WHERE o.id = e.id AND o.version < $1 AND o.sha256 || '' = e.sha256
             ORDER BY o.version LIMIT 1)
         OR (SELECT true FROM entries o WHERE o.sha256 = e.sha256 AND o.id <> e.id
             ORDER BY o.version LIMIT 1) IS NULL)";
