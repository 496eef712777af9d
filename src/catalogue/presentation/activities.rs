//! The record of changes to what the public sees. It is only appended to, so its pages never shift.

use chrono::{DateTime, Utc};
use sqlx::{FromRow, PgConnection};

use crate::{
    catalogue::{Catalogue, Result},
    model::{AccessionId, Reference},
};

#[derive(Debug, Clone, FromRow)]
pub struct ActivityRow {
    pub reference: Reference,
    pub kind: String,
    pub at: DateTime<Utc>,
}

/// The last step of any change that the public might see. Closing a whole accession is a Delete,
/// and nothing that happens to it while it is closed is recorded: not even that it was published.
pub async fn record_activity(change: &mut PgConnection, id: AccessionId) -> Result<()> {
    sqlx::query(
        "INSERT INTO activities (reference, kind)
         SELECT reference, CASE WHEN NOT is_public THEN 'Delete' WHEN was_public THEN 'Update' ELSE 'Create' END
         FROM (SELECT reference,
                   published IS NOT NULL AND EXISTS (SELECT FROM unclosed_accessions WHERE id = $1) AS is_public,
                   (SELECT kind <> 'Delete' FROM activities WHERE reference = a.reference
                    ORDER BY id DESC LIMIT 1) AS was_public
               FROM accessions a WHERE id = $1) state
         WHERE is_public OR was_public",
    )
    .bind(id)
    .execute(change)
    .await
    .map(drop)
}

impl Catalogue {
    /// A restriction that runs out changes what the public sees, though nobody does anything.
    /// This records each such change that is not recorded yet.
    pub async fn record_expiries(&self) -> Result<()> {
        const EXPIRED: &str = "
            SELECT DISTINCT a.id FROM accessions a JOIN live_decisions d ON d.accession = a.id,
                LATERAL (SELECT ((decision #>> '{value,until}')::date + 1)::timestamp AT TIME ZONE 'UTC' AS ended) e
            WHERE a.published IS NOT NULL AND d.topic = 'access' AND ended <= now()
              AND a.id IN (SELECT id FROM unclosed_accessions)
              AND NOT EXISTS (SELECT FROM activities WHERE reference = a.reference AND at >= ended)";
        let expired = || sqlx::query_scalar::<_, AccessionId>(EXPIRED);
        if expired().fetch_optional(&self.pool).await?.is_none() {
            return Ok(());
        }
        let mut change = self.pool.begin().await?;
        sqlx::query("SELECT FROM clock FOR UPDATE").execute(&mut *change).await?;
        for id in expired().fetch_all(&mut *change).await? {
            record_activity(&mut change, id).await?;
        }
        change.commit().await
    }

    pub async fn count_activities(&self) -> Result<u64> {
        let count = sqlx::query_scalar("SELECT count(*) FROM activities").fetch_one(&self.pool);
        count.await.map(i64::cast_unsigned)
    }

    /// Oldest first.
    pub async fn activities(&self, skip: u64, limit: u64) -> Result<Vec<ActivityRow>> {
        sqlx::query_as("SELECT reference, kind, at FROM activities ORDER BY id OFFSET $1 LIMIT $2")
            .bind(skip.cast_signed())
            .bind(limit.cast_signed())
            .fetch_all(&self.pool)
            .await
    }
}
