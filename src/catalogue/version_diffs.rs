//! Compares the files of any two versions, path by path.

use serde::Serialize;
use sqlx::{FromRow, PgPool};

use super::{
    entry_rows::{in_scope, scoped_scalar},
    error::Result,
};
use crate::{
    access::Scope,
    model::{Position, RawPath, VersionId, string_enum},
};

string_enum! {
    pub(crate) enum Difference {
        Added = "added",
        /// At the same path, with other bytes.
        Changed = "changed",
        Removed = "removed",
    }
}

/// How many files differ from one version to another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromRow, Serialize)]
pub struct ChangeCounts {
    pub added: i64,
    /// At the same path, with other bytes.
    pub changed: i64,
    pub removed: i64,
}

/// Returned by `Catalogue::version_diffs`.
#[derive(Clone, Copy)]
pub(crate) struct VersionDiffs<'a> {
    pub(super) pool: &'a PgPool,
}

impl VersionDiffs<'_> {
    pub(crate) async fn count(
        self,
        from: Option<VersionId>,
        to: VersionId,
    ) -> Result<ChangeCounts> {
        sqlx::query_as(
            "WITH files AS NOT MATERIALIZED (
                 SELECT version, id, sha256 FROM entries WHERE kind = 'file' AND left_out IS NULL
                   AND container IS NULL)
             SELECT count(*) FILTER (WHERE old.id IS NULL) AS added,
                    count(*) FILTER (WHERE old.sha256 <> new.sha256) AS changed,
                    count(*) FILTER (WHERE new.id IS NULL) AS removed
             FROM (SELECT * FROM files WHERE version = $1) old
             FULL JOIN (SELECT * FROM files WHERE version = $2) new USING (id)",
        )
        .bind(from)
        .bind(to)
        .fetch_one(self.pool)
        .await
    }

    /// The files that [`Self::count`] counts, by path: up to `limit`, after the first `skip`.
    pub(crate) async fn list(
        self,
        (from, to): (Option<VersionId>, VersionId),
        only: Option<Difference>,
        (skip, limit): (i64, i64),
    ) -> Result<Vec<(RawPath, Difference)>> {
        #[derive(FromRow)]
        struct DifferenceRow {
            path: RawPath,
            kind: Difference,
        }
        let query = sqlx::query_as(
            "WITH files AS NOT MATERIALIZED (
                 SELECT version, id, path, sha256 FROM entries WHERE kind = 'file' AND left_out IS NULL
                   AND container IS NULL)
             SELECT * FROM (
                 SELECT coalesce(new.path, old.path) AS path, CASE WHEN old.id IS NULL THEN 'added'
                        WHEN new.id IS NULL THEN 'removed' WHEN old.sha256 <> new.sha256 THEN 'changed' END AS kind
                 FROM (SELECT * FROM files WHERE version = $1) old
                 FULL JOIN (SELECT * FROM files WHERE version = $2) new USING (id)) d
             WHERE kind = coalesce($3, kind) ORDER BY path OFFSET $4 LIMIT $5",
        );
        let query = query.bind(from).bind(to).bind(only).bind(skip).bind(limit);
        let rows: Vec<DifferenceRow> = query.fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.path, row.kind)).collect())
    }

    /// The files of `new` that `old` has with other bytes (`true`) or not at all (`false`).
    pub(crate) async fn changed_or_added(
        self,
        old: VersionId,
        new: VersionId,
    ) -> Result<Vec<(Position, bool)>> {
        #[derive(FromRow)]
        struct ChangedFileRow {
            position: Position,
            is_in_old: bool,
        }
        let query = sqlx::query_as(
            "SELECT n.position, o.id IS NOT NULL AS is_in_old FROM entries n
             LEFT JOIN entries o ON (o.id, o.version) = (n.id, $1)
             WHERE n.version = $2 AND n.sha256 IS NOT NULL AND n.sha256 IS DISTINCT FROM o.sha256",
        );
        let rows: Vec<ChangedFileRow> = query.bind(old).bind(new).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.position, row.is_in_old)).collect())
    }

    /// The files that `old` lists, and that `new` lacks or cannot show, in tree order.
    pub(crate) async fn removed_files(self, old: &Scope, new: VersionId) -> Result<Vec<Position>> {
        let sql = concat!(
            "SELECT ARRAY(SELECT position FROM entries e WHERE",
            in_scope!(),
            "AND kind = 'file' AND NOT EXISTS (
                 SELECT FROM entries n WHERE (n.id, n.version, n.kind) = (e.id, $4, 'file')
                   AND coalesce(n.left_out, '') = coalesce(e.left_out, '')) ORDER BY position)"
        );
        scoped_scalar(sql, old).bind(new).fetch_one(self.pool).await
    }

    /// Whether both versions have the same tables of descriptions, and the same `bag-info.txt`.
    pub(crate) async fn have_same_metadata_files(
        self,
        one: VersionId,
        other: VersionId,
    ) -> Result<bool> {
        let query = sqlx::query_scalar(
            r"SELECT NOT EXISTS (
                 SELECT FROM entries WHERE version IN ($1, $2)
                   AND encode(path, 'escape') ~* '(^|/)(metadata\.(csv|xlsx)|rights\.csv|bag-info\.txt)$'
                 GROUP BY id, sha256 HAVING count(*) = 1)",
        );
        query.bind(one).bind(other).fetch_one(self.pool).await
    }
}
