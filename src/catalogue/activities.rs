//! The `activities` table: the changes to what the public sees, for IIIF Change Discovery. It is
//! append-only, so its pages never shift.

use chrono::{DateTime, Utc};
use sqlx::{FromRow, PgConnection, PgPool};

use super::{
    clock::{advance_clock, bump_revision, commit_and_wait_for_lease, lock_clock},
    decisions_in_force::hidden_accessions,
    error::Result,
};
use crate::model::{AccessionId, Reference};

#[derive(Debug, Clone, FromRow)]
pub struct ActivityRow {
    pub reference: Reference,
    pub kind: String,
    pub at: DateTime<Utc>,
}

/// Returned by `Catalogue::activity_log`.
#[derive(Clone, Copy)]
pub(crate) struct ActivityTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ActivityTable<'_> {
    pub(crate) async fn count(self) -> Result<u64> {
        let count = sqlx::query_scalar("SELECT count(*) FROM activities").fetch_one(self.pool);
        count.await.map(i64::cast_unsigned)
    }

    /// Oldest first.
    pub(crate) async fn list(self, skip: u64, limit: u64) -> Result<Vec<ActivityRow>> {
        sqlx::query_as("SELECT reference, kind, at FROM activities ORDER BY id OFFSET $1 LIMIT $2")
            .bind(skip.cast_signed())
            .bind(limit.cast_signed())
            .fetch_all(self.pool)
            .await
    }

    /// A rule that starts or ends changes what the public sees, though nobody does anything.
    /// This records each such change that is not recorded yet.
    pub(crate) async fn record_scheduled_changes(self) -> Result<()> {
        if with_scheduled_change(&mut *self.pool.acquire().await?).await?.is_empty() {
            return Ok(());
        }
        let mut tx = self.pool.begin().await?;
        lock_clock(&mut tx).await?;
        for id in with_scheduled_change(&mut tx).await? {
            insert(&mut tx, id).await?;
        }
        tx.commit().await
    }

    /// Records one activity for each accession that has gained surrogates since its last.
    pub(crate) async fn record_new_surrogates(self) -> Result<()> {
        let unannounced =
            || sqlx::query_scalar::<_, AccessionId>("SELECT id FROM accessions WHERE unannounced");
        if unannounced().fetch_optional(self.pool).await?.is_none() {
            return Ok(());
        }
        let mut tx = self.pool.begin().await?;
        advance_clock(&mut tx).await?;
        for id in unannounced().fetch_all(&mut *tx).await? {
            insert(&mut tx, id).await?;
        }
        commit_and_wait_for_lease(tx).await
    }
}

/// Gives the accession a new revision, and records an activity if the public can see the change.
/// Call it last in the transaction, when the change has been written.
pub(super) async fn record_activity(tx: &mut PgConnection, id: AccessionId) -> Result<()> {
    bump_revision(tx, id).await?;
    insert(tx, id).await
}

/// Appends the accession's next activity; the caller must hold the clock's row. Closing a whole
/// accession is a Delete, and nothing is recorded while it is closed: not even its publication.
pub(super) async fn insert(tx: &mut PgConnection, id: AccessionId) -> Result<()> {
    let is_hidden = !hidden_accessions(&mut *tx, Some(&[id])).await?.is_empty();
    sqlx::query(
        "WITH told AS (UPDATE accessions SET unannounced = false WHERE id = $1 AND unannounced)
         INSERT INTO activities (reference, kind)
         SELECT reference, CASE WHEN NOT is_public THEN 'Delete' WHEN was_public THEN 'Update' ELSE 'Create' END
         FROM (SELECT reference, published IS NOT NULL AND NOT $2 AS is_public,
                   (SELECT kind <> 'Delete' FROM activities WHERE reference = a.reference
                    ORDER BY id DESC LIMIT 1) AS was_public
               FROM accessions a WHERE id = $1) state
         WHERE is_public OR was_public",
    )
    .bind(id)
    .bind(is_hidden)
    .execute(tx)
    .await
    .map(drop)
}

/// The published accessions with a rule that has started or ended since their last activity.
async fn with_scheduled_change(connection: &mut PgConnection) -> Result<Vec<AccessionId>> {
    #[derive(FromRow)]
    struct DueRow {
        id: AccessionId,
        was_public: bool,
    }
    let query = sqlx::query_as(
        "SELECT DISTINCT a.id, (SELECT kind <> 'Delete' FROM activities WHERE reference = a.reference
                                ORDER BY id DESC LIMIT 1) IS TRUE AS was_public
         FROM accessions a JOIN live_decisions d ON d.accession = a.id,
             LATERAL (VALUES ((decision #>> '{value,until}')::date + 1), (starts)) edges (day),
             LATERAL (SELECT day::timestamp AT TIME ZONE 'UTC' AS edge) e
         WHERE a.published IS NOT NULL AND d.topic = 'access' AND edge <= now()
           AND NOT EXISTS (SELECT FROM activities WHERE reference = a.reference AND at >= edge)",
    );
    let changed: Vec<DueRow> = query.fetch_all(&mut *connection).await?;
    let ids: Vec<_> = changed.iter().map(|row| row.id).collect();
    let hidden = hidden_accessions(connection, Some(&ids)).await?;
    let visible = changed.into_iter().filter(|row| row.was_public || !hidden.contains(&row.id));
    Ok(visible.map(|row| row.id).collect())
}
