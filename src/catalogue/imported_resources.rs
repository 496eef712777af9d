//! The `imported_resources` table: the resources of imported manifests, as pairs of id and JSON.

use sqlx::{FromRow, PgPool};

use super::{error::Result, locks::AccessionLock, pending_version::PendingVersion};
use crate::model::VersionId;

/// Returned by `Catalogue::imported_resources`.
#[derive(Clone, Copy)]
pub(crate) struct ImportedResourceTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ImportedResourceTable<'_> {
    pub(crate) async fn in_version(self, version: VersionId) -> Result<Vec<(String, String)>> {
        #[derive(FromRow)]
        struct ResourceRow {
            id: String,
            body: String,
        }
        let query = sqlx::query_as("SELECT id, body FROM imported_resources WHERE version = $1");
        let rows: Vec<ResourceRow> = query.bind(version).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.id, row.body)).collect())
    }
}

impl AccessionLock {
    pub(crate) async fn write_imported_resources(
        &mut self,
        pending: PendingVersion,
        resources: &[(&str, &str)],
    ) -> Result<()> {
        for batch in resources.chunks(2000) {
            let (ids, bodies): (Vec<_>, Vec<_>) = batch.iter().copied().unzip();
            sqlx::query(
                "INSERT INTO imported_resources SELECT $1, * FROM unnest($2::text[], $3::text[])",
            )
            .bind(pending.version)
            .bind(ids)
            .bind(bodies)
            .execute(&mut self.connection)
            .await?;
        }
        Ok(())
    }
}
