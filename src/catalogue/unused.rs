//! Finds what no remaining version uses: whole contents, and derivatives of retired recipes.

use sqlx::{FromRow, PgConnection, PgPool};

use super::{contents::lock_for_sweep, error::Result, locks::dedicated_connection};
use crate::model::{Digest, Recipe, VersionId};

/// Returned by `Catalogue::unused`. Each query takes `without`, the versions to count as pruned
/// already, and returns up to 2,000 rows in key order, from `after` on.
#[derive(Clone, Copy)]
pub(crate) struct UnusedRows<'a> {
    pub(super) pool: &'a PgPool,
}

#[derive(Debug, Clone, FromRow)]
pub(crate) struct DerivativeKey {
    pub sha256: Digest,
    pub recipe: Recipe,
}

impl UnusedRows<'_> {
    /// What a sweep of orphans would delete.
    pub(crate) async fn contents(
        self,
        without: &[VersionId],
        after: Option<Digest>,
    ) -> Result<Vec<Digest>> {
        let query = sqlx::query_scalar(
            "SELECT sha256 FROM contents c WHERE sha256 > coalesce($2, '') AND NOT EXISTS (
                 SELECT FROM entries e WHERE e.sha256 = c.sha256
                   AND e.version NOT IN (SELECT id FROM versions WHERE pruned OR id = ANY($1)))
               AND NOT EXISTS (SELECT FROM held_contents h WHERE h.sha256 = c.sha256)
             ORDER BY sha256 LIMIT 2000",
        );
        query.bind(without).bind(after).fetch_all(self.pool).await
    }

    /// The unused derivatives of contents that stay. Those of `current` recipes are left out,
    /// since `retry` saves a derivative before the entry that uses it.
    pub(crate) async fn derivatives(
        self,
        without: &[VersionId],
        current: &[Recipe],
        after: Option<&DerivativeKey>,
    ) -> Result<Vec<DerivativeKey>> {
        let query = sqlx::query_as(
            "SELECT sha256, recipe FROM derivatives d
             WHERE (sha256, recipe) > (coalesce($3, ''::bytea), coalesce($4, '')) AND recipe <> ALL($2)
               AND (SELECT bool_and(e.recipe IS DISTINCT FROM d.recipe) FROM entries e WHERE e.sha256 = d.sha256
                      AND e.version NOT IN (SELECT id FROM versions WHERE pruned OR id = ANY($1)))
             ORDER BY sha256, recipe LIMIT 2000",
        );
        let query = query.bind(without).bind(current);
        let query = query.bind(after.map(|key| key.sha256)).bind(after.map(|key| &key.recipe));
        query.fetch_all(self.pool).await
    }

    /// Waits until no backup is running, and no ingest is registering contents.
    pub(crate) async fn lock(self) -> Result<SweepLock> {
        let mut connection = dedicated_connection(self.pool).await?;
        lock_for_sweep(&mut connection).await?;
        Ok(SweepLock(connection))
    }
}

/// The right to delete from the store. Ingests wait while it is held.
pub(crate) struct SweepLock(PgConnection);

impl SweepLock {
    /// Call it once their objects are deleted, so that the next sweep finishes an interrupted one.
    pub(crate) async fn delete_derivatives(mut self, keys: &[DerivativeKey]) -> Result<()> {
        let query = sqlx::query(
            "WITH given AS (SELECT * FROM unnest($1, $2) given (sha256, recipe)),
                  texts AS (DELETE FROM texts WHERE (sha256, recipe) IN (TABLE given))
             DELETE FROM derivatives WHERE (sha256, recipe) IN (TABLE given)",
        );
        let digests: Vec<_> = keys.iter().map(|key| key.sha256).collect();
        let recipes: Vec<_> = keys.iter().map(|key| &key.recipe).collect();
        query.bind(digests).bind(recipes).execute(&mut self.0).await.map(drop)
    }
}
