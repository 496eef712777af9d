//! Queries behind collections, activity and imported manifests.

use sqlx::PgConnection;

use super::Result;
use crate::model::AccessionId;

/// Tells harvesters of a change to the accession, if the public can see it or just lost it.
pub(super) async fn record_activity(change: &mut PgConnection, id: AccessionId) -> Result<()> {
    let sql = "INSERT INTO activities (reference, kind)
         SELECT reference, CASE WHEN published IS NULL THEN 'Delete' WHEN was THEN 'Update' ELSE 'Create' END
         FROM accessions a, LATERAL (SELECT coalesce((SELECT kind <> 'Delete' FROM activities
             WHERE reference = a.reference ORDER BY id DESC LIMIT 1), false) AS was) seen
         WHERE id = $1 AND (was OR published IS NOT NULL)";
    sqlx::query(sql).bind(id).execute(change).await.map(drop)
}
