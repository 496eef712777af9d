//! The `store` table, which says which store is this archive's, and the samples by which a store
//! without a marker is recognised.

use sqlx::{FromRow, PgConnection, PgPool, Postgres, Row, Transaction, postgres::PgRow};

use super::{Catalogue, connection::has_table, error::Result};
use crate::{
    config::AppConfig,
    model::{Digest, Recipe, StoreId},
};

/// An object that the store should have: the thumbnail of `recipe`, or else a copy.
#[derive(Debug, FromRow)]
pub(crate) struct ExpectedObject {
    pub sha256: Digest,
    pub recipe: Option<Recipe>,
}

/// How a store that has no marker compares with the catalogue.
#[derive(Debug, Default)]
pub(crate) struct StoreSample {
    pub expected: Vec<ExpectedObject>,
    /// How many of the contents that were found in the store the catalogue knows.
    pub known: usize,
}

/// What a catalogue that was not opened says about its store.
#[derive(Debug)]
pub(crate) enum RecordedStore {
    Adopted(StoreId),
    /// With the archive's id, if it has one yet.
    NotAdopted(Option<String>, StoreSample),
}

/// Returned by `Catalogue::store_identity`.
#[derive(Clone, Copy)]
pub(crate) struct StoreTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl StoreTable<'_> {
    /// `None` until a store is adopted.
    pub(crate) async fn id(self) -> Result<Option<StoreId>> {
        let id: StoreId = sqlx::query_as("SELECT * FROM store").fetch_one(self.pool).await?;
        Ok(Some(id).filter(StoreId::is_adopted))
    }

    /// Waits until no other process is choosing a store.
    pub(crate) async fn lock(self) -> Result<StoreChoice> {
        let mut tx = self.pool.begin().await?;
        let current = sqlx::query_as("SELECT * FROM store FOR UPDATE").fetch_one(&mut *tx).await?;
        Ok(StoreChoice { tx, current })
    }
}

/// The exclusive right to choose the archive's store, until it is dropped.
pub(crate) struct StoreChoice {
    tx: Transaction<'static, Postgres>,
    pub current: StoreId,
}

impl StoreChoice {
    /// `stored` are contents that were found in the store.
    pub async fn sample(&mut self, stored: &[Digest], limit: i64) -> Result<StoreSample> {
        sample(&mut self.tx, stored, limit).await
    }

    pub async fn commit(mut self, id: &StoreId) -> Result<()> {
        let query = sqlx::query("UPDATE store SET generation = $1").bind(id.generation);
        query.execute(&mut *self.tx).await?;
        self.tx.commit().await
    }
}

impl RecordedStore {
    /// Reads the catalogue without creating or migrating it. See [`StoreChoice::sample`].
    pub(crate) async fn read(
        config: &AppConfig,
        stored: &[Digest],
        limit: i64,
    ) -> anyhow::Result<Self> {
        if config.database_url.is_none() && !config.data_dir.join("postgres/cluster").exists() {
            return Ok(Self::NotAdopted(None, StoreSample::default()));
        }
        let (_catalogue, mut connection) = Catalogue::connect(config).await?;
        let connection = &mut connection;
        let archive = match read_store_id(connection).await? {
            Some(id) if id.is_adopted() => return Ok(Self::Adopted(id)),
            id => id.map(|id| id.archive),
        };
        Ok(match has_table(connection, "contents").await? {
            true => Self::NotAdopted(archive, sample(connection, stored, limit).await?),
            false => Self::NotAdopted(archive, StoreSample::default()),
        })
    }
}

/// `None` for a catalogue from before stores had an identity.
pub(super) async fn read_store_id(connection: &mut PgConnection) -> Result<Option<StoreId>> {
    if !has_table(connection, "store").await? {
        return Ok(None);
    }
    sqlx::query_as("SELECT * FROM store").fetch_one(connection).await.map(Some)
}

impl FromRow<'_, PgRow> for StoreId {
    fn from_row(row: &PgRow) -> Result<Self> {
        Ok(Self { archive: row.try_get("archive")?, generation: row.try_get("generation")? })
    }
}

/// Digests are as good as random, so the first are a fair sample. It also reads a catalogue that
/// has not been migrated, which is why `keeps_copies` is looked up by name.
async fn sample(
    connection: &mut PgConnection,
    stored: &[Digest],
    limit: i64,
) -> Result<StoreSample> {
    let query = sqlx::query_as(
        "(SELECT sha256, NULL AS recipe FROM contents WHERE copied ORDER BY sha256 LIMIT $1)
         UNION (SELECT sha256, recipe FROM derivatives WHERE facts -> 'still' ->> 'kind' = 'drawn'
                ORDER BY sha256 LIMIT $1)
         UNION (SELECT e.sha256, NULL FROM accessions a JOIN entries e ON e.version = a.latest
                WHERE to_jsonb(a) ->> 'keeps_copies' = 'true' AND e.sha256 IS NOT NULL LIMIT $1)",
    );
    let expected = query.bind(limit).fetch_all(&mut *connection).await?;
    let query = sqlx::query_scalar("SELECT count(*) FROM contents WHERE sha256 = ANY($1)");
    let known: i64 = query.bind(stored).fetch_one(connection).await?;
    Ok(StoreSample { expected, known: known as usize })
}
