//! The resources of imported manifests, as pairs of id and JSON.

use crate::{
    catalogue::{Catalogue, Draft, Hold, Result},
    model::VersionId,
};

impl Hold {
    pub async fn write_imported(&mut self, draft: Draft, resources: &[(&str, &str)]) -> Result<()> {
        for batch in resources.chunks(2000) {
            let (ids, bodies): (Vec<_>, Vec<_>) = batch.iter().copied().unzip();
            sqlx::query(
                "INSERT INTO imported_resources SELECT $1, * FROM unnest($2::text[], $3::text[])",
            )
            .bind(draft.version)
            .bind(ids)
            .bind(bodies)
            .execute(&mut self.connection)
            .await?;
        }
        Ok(())
    }
}

impl Catalogue {
    pub async fn imported(&self, version: VersionId) -> Result<Vec<(String, String)>> {
        let query = sqlx::query_as("SELECT id, body FROM imported_resources WHERE version = $1");
        query.bind(version).fetch_all(&self.pool).await
    }
}
