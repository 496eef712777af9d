//! What the catalogue last knew about the store's copy of each content. The store has the last word.

use sqlx::{FromRow, PgPool};

use super::error::Result;
use crate::model::Digest;

#[derive(Debug, Clone, Copy, PartialEq, Eq, FromRow)]
pub(crate) struct CopyRecord {
    #[sqlx(rename = "sha256")]
    pub digest: Digest,
    #[sqlx(rename = "copied")]
    pub is_intact: bool,
    /// It had a copy, which was found missing or damaged.
    #[sqlx(rename = "copy_lost")]
    pub is_lost: bool,
    /// The modification time of the object that was last hashed, in microseconds since 1970.
    #[sqlx(rename = "copy_modified")]
    pub modified: Option<i64>,
}

impl CopyRecord {
    /// Whether there is or was a copy.
    pub fn is_expected(&self) -> bool {
        self.is_intact || self.is_lost
    }
}

/// Returned by `Catalogue::copies`.
#[derive(Clone, Copy)]
pub(crate) struct CopyTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl CopyTable<'_> {
    pub(crate) async fn of(self, digests: &[Digest]) -> Result<Vec<CopyRecord>> {
        let sql =
            "SELECT sha256, copied, copy_lost, copy_modified FROM contents WHERE sha256 = ANY($1)";
        sqlx::query_as(sql).bind(digests).fetch_all(self.pool).await
    }

    /// Replaces each old record with its new one, unless another process has changed it meanwhile.
    pub(crate) async fn correct(self, changes: &[(CopyRecord, CopyRecord)]) -> Result<()> {
        fn column<T>(
            changes: &[(CopyRecord, CopyRecord)],
            field: impl Fn(&(CopyRecord, CopyRecord)) -> T,
        ) -> Vec<T> {
            changes.iter().map(field).collect()
        }
        if changes.is_empty() {
            return Ok(());
        }
        // Locked in key order, so that two writers with rows in common cannot deadlock.
        let query = sqlx::query(
            "WITH locked AS (SELECT sha256 FROM contents WHERE sha256 = ANY($1) ORDER BY 1 FOR UPDATE)
             UPDATE contents c SET (copied, copy_lost, copy_modified) = (n.copied, n.lost, n.modified)
             FROM unnest($1, $2, $3, $4, $5) n (sha256, copied, lost, modified, old_modified)
             JOIN locked USING (sha256)
             WHERE c.sha256 = n.sha256 AND (n.copied OR c.copy_modified IS NOT DISTINCT FROM n.old_modified)",
        );
        query
            .bind(column(changes, |(_, new)| new.digest))
            .bind(column(changes, |(_, new)| new.is_intact))
            .bind(column(changes, |(_, new)| new.is_lost))
            .bind(column(changes, |(_, new)| new.modified))
            .bind(column(changes, |(old, _)| old.modified))
            .execute(self.pool)
            .await
            .map(drop)
    }
}
