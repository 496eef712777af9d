//! The whole catalogue at one moment, and the lock that keeps the objects that it names in the store.

use std::{ffi::OsString, os::unix::ffi::OsStringExt, path::PathBuf};

use anyhow::{Context, ensure};
use bytes::Bytes;
use futures_util::{TryStreamExt, stream::BoxStream};
use sqlx::{Connection, Executor, PgConnection, types::Json};

use super::schema::{self, Sequence, Table, is_known_migration};
use crate::{
    catalogue::{
        Catalogue,
        connection::{keep_alive, keep_alive_during},
        contents::SWEEP_LOCK,
        error::Result,
        locks::{LockMode, wait_for_lock},
        postgres_installation::cluster_version,
        store_identity::read_store_id,
    },
    config::AppConfig,
    model::{Derivative, Digest, RawPath, Recipe, Reference, StoreId},
};

/// It delays no request, ingest or decision. Until it is dropped, nothing is deleted from the store.
pub(crate) struct Snapshot {
    connection: PgConnection,
    pub last_migration: i64,
    pub postgres_version: String,
    pub tables: Vec<Table>,
    pub sequences: Vec<Sequence>,
    /// Keeps the embedded Postgres running. Last, so that the connection closes first.
    catalogue: Catalogue,
}

impl Snapshot {
    /// Migrates nothing, so that a new release can back up what an old one left. Calls `on_wait`
    /// if it has to wait for a removal.
    pub async fn take(config: &AppConfig, on_wait: impl FnOnce()) -> anyhow::Result<Self> {
        ensure!(
            config.database_url.is_some() || cluster_version(&config.data_dir)?.is_some(),
            "there is no catalogue in {}: check --data-dir and --database-url",
            config.data_dir.display()
        );
        let (catalogue, mut connection) = Catalogue::connect(config).await?;
        wait_for_lock(&mut connection, SWEEP_LOCK, LockMode::Shared, on_wait).await?;

        // Locked before the snapshot begins, so that no migration changes them under it.
        let names = schema::tables(&mut connection).await?;
        connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY").await?;
        for table in names {
            let sql = format!("LOCK {} IN ACCESS SHARE MODE", schema::quote(&table.name));
            schema::execute(&mut connection, sql).await?;
        }
        // A policy that hides rows then fails the backup, and does not shorten it.
        connection.execute("SET LOCAL row_security = off").await?;
        let last_migration = schema::last_migration(&mut connection)
            .await?
            .context("the database has no catalogue: check --data-dir and --database-url")?;
        ensure!(
            is_known_migration(last_migration),
            "this catalogue was written by a newer fonds: back it up with that one"
        );
        Ok(Self {
            last_migration,
            postgres_version: sqlx::query_scalar("SHOW server_version")
                .fetch_one(&mut connection)
                .await?,
            tables: schema::tables(&mut connection).await?,
            sequences: schema::sequences(&mut connection).await?,
            connection,
            catalogue,
        })
    }

    /// In the text format of `COPY`: a line for each row.
    pub async fn rows(&mut self, table: &Table) -> Result<BoxStream<'_, Result<Bytes>>> {
        self.connection.copy_out_raw(&format!("COPY {} TO STDOUT", table.copy_target())).await
    }

    pub async fn store_id(&mut self) -> Result<Option<StoreId>> {
        read_store_id(&mut self.connection).await
    }

    pub async fn count_accessions(&mut self) -> Result<u64> {
        let count = sqlx::query_scalar("SELECT count(latest) FROM accessions");
        count.fetch_one(&mut self.connection).await.map(i64::cast_unsigned)
    }

    /// The folders that accessions were ingested from.
    pub async fn sources(&mut self) -> Result<Vec<PathBuf>> {
        let sql = "SELECT DISTINCT source FROM versions WHERE source IS NOT NULL";
        let sources: Vec<Vec<u8>> = sqlx::query_scalar(sql).fetch_all(&mut self.connection).await?;
        Ok(sources.into_iter().map(|path| OsString::from_vec(path).into()).collect())
    }

    /// Each content, and whether the store should have a copy of it.
    pub fn contents(&mut self) -> BoxStream<'_, Result<(Digest, bool)>> {
        // A catalogue that has not been migrated has no copy_lost.
        let sql = "SELECT sha256, copied OR to_jsonb(c) @> '{\"copy_lost\": true}' FROM contents c";
        sqlx::query_as(sql).fetch(&mut self.connection)
    }

    pub fn derivatives(&mut self) -> BoxStream<'_, Result<(Digest, Recipe, Derivative)>> {
        let query = sqlx::query_as("SELECT sha256, recipe, facts FROM derivatives");
        let rows = query.fetch(&mut self.connection);
        Box::pin(rows.map_ok(|(digest, recipe, Json(facts))| (digest, Recipe(recipe), facts)))
    }

    /// Each container with one of its packs.
    pub async fn packs(&mut self) -> Result<Vec<(Digest, Digest)>> {
        if !self.has_members().await? {
            return Ok(Vec::new());
        }
        let query = sqlx::query_as("SELECT sha256, unnest(packs) FROM unpackings");
        query.fetch_all(&mut self.connection).await
    }

    /// The contents that no source has as a file of its own.
    pub async fn only_members(&mut self) -> Result<Vec<Digest>> {
        if !self.has_members().await? {
            return Ok(Vec::new());
        }
        let query = sqlx::query_scalar(
            "SELECT sha256 FROM members WHERE sha256 IS NOT NULL
             EXCEPT SELECT sha256 FROM entries WHERE container IS NULL",
        );
        query.fetch_all(&mut self.connection).await
    }

    /// False for a catalogue that has not been migrated.
    async fn has_members(&mut self) -> Result<bool> {
        let query = sqlx::query_scalar("SELECT to_regclass('members') IS NOT NULL");
        query.fetch_one(&mut self.connection).await
    }

    /// Ends the transaction, which would hold back vacuuming, and runs `work` under the lock. Fails
    /// unless the lock was held throughout.
    pub async fn end_and_run<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        self.connection.execute("COMMIT").await?;
        let output = keep_alive_during(&mut self.connection, work).await?;
        keep_alive(&mut self.connection).await?;
        Ok(output)
    }

    /// One of the files that have this content.
    pub async fn find_file(&mut self, content: Digest) -> Result<Option<(Reference, RawPath)>> {
        let query = sqlx::query_as(
            "SELECT a.reference, e.path FROM entries e JOIN versions v ON v.id = e.version
             JOIN accessions a ON a.id = v.accession WHERE e.sha256 = $1 ORDER BY e.version DESC LIMIT 1",
        );
        query.bind(content).fetch_optional(&mut self.connection).await
    }

    pub async fn close(self) {
        // Best effort: the server releases the lock however the connection ends.
        let _ = self.connection.close().await;
        self.catalogue.close().await;
    }
}
