//! The `uploads` table: sheets that were previewed and may yet be applied.

use sqlx::PgPool;

use super::error::Result;
use crate::model::{AccessionId, Digest};

/// Returned by `Catalogue::uploads`.
#[derive(Clone, Copy)]
pub(crate) struct UploadTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl UploadTable<'_> {
    /// Stores `body` for a day, and returns its digest.
    pub(crate) async fn add(self, accession: AccessionId, body: &[u8]) -> Result<Digest> {
        sqlx::query("DELETE FROM uploads WHERE at < now() - interval '1 day'")
            .execute(self.pool)
            .await?;
        let digest = Digest::of(body);
        let query = sqlx::query(
            "INSERT INTO uploads VALUES ($1, $2, $3) ON CONFLICT (accession, sha256) DO UPDATE SET at = now()",
        );
        query.bind(accession).bind(digest).bind(body).execute(self.pool).await.map(|_| digest)
    }

    pub(crate) async fn by_digest(
        self,
        accession: AccessionId,
        digest: Digest,
    ) -> Result<Option<Vec<u8>>> {
        let query =
            sqlx::query_scalar("SELECT body FROM uploads WHERE (accession, sha256) = ($1, $2)");
        query.bind(accession).bind(digest).fetch_optional(self.pool).await
    }
}
