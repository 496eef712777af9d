//! Replaces an empty catalogue, in one transaction. The new one is built in a schema of its own and
//! moved into place at the end, so a running server is not kept waiting meanwhile.

use std::io;

use anyhow::{Context, Result, ensure};
use futures_util::Stream;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Postgres, Transaction, migrate::Migrate};

use super::{
    load::{self, Deferred},
    schema::{self, Sequence, Table, execute, is_known_migration, quote},
};
use crate::{
    catalogue::{
        Catalogue,
        accessions::set_published,
        clock::{advance_clock, commit_and_wait_for_lease},
        connect::{MIGRATOR, require_utf8},
        connection::keep_alive_during,
        events::{self, NewEvent},
        locks::lock_key,
        store_identity::read_store_id,
    },
    config::AppConfig,
    model::{AccessionId, EventKind, EventOutcome, Reference, StoreId},
};

/// Exists only inside the transaction.
const STAGING_SCHEMA: &str = "fonds_restore";

/// Tables that get rows without anybody putting anything in. A row in any other is data.
const HOUSEKEEPING_TABLES: [&str; 5] =
    ["clock", "invitations", "job_starts", "sign_in_attempts", "store"];

/// Call the methods in the order in which they stand. Dropping it undoes everything.
pub(crate) struct Restore {
    tx: Transaction<'static, Postgres>,
    target_schema: String,
    deferred: Option<Deferred>,
    /// The store of the empty catalogue.
    pub replaced_store: Option<StoreId>,
}

/// How the restored catalogue differs from the one that was backed up.
#[derive(Debug, Default)]
pub(crate) struct RestoreChanges {
    /// Were queued or running, and have now failed.
    pub unfinished_ingests: u64,
    pub withdrawn: u64,
}

impl Catalogue {
    /// Migrates nothing, so that a refused restore leaves the database as it was.
    pub(crate) async fn for_restore(config: &AppConfig) -> Result<Self> {
        let (catalogue, mut connection) = Self::connect(config).await?;
        require_utf8(&mut connection).await?;
        connection.close().await?;
        Ok(catalogue)
    }
}

impl Restore {
    /// Fails unless the catalogue is empty.
    pub async fn begin(catalogue: &Catalogue) -> Result<Self> {
        let mut tx = catalogue.pool.begin().await?;
        let (is_alone, schema): (bool, Option<String>) =
            sqlx::query_as("SELECT pg_try_advisory_xact_lock($1), current_schema()::text")
                .bind(lock_key("restore"))
                .fetch_one(&mut *tx)
                .await?;
        ensure!(is_alone, "another restore into this catalogue is running");
        let target_schema = schema.context("the role's search_path names no schema that exists")?;
        // Rolled back, to release its locks on the tables.
        let mut check = tx.begin().await?;
        require_empty(&mut check).await?;
        let replaced_store = read_store_id(&mut check).await?;
        check.rollback().await?;
        Ok(Self { tx, target_schema, deferred: None, replaced_store })
    }

    /// Makes the tables as they were after `last_migration`, and returns them.
    pub async fn create_tables(&mut self, last_migration: i64) -> Result<Vec<Table>> {
        execute(&mut self.tx, format!("CREATE SCHEMA {STAGING_SCHEMA}"))
            .await
            .context("a restore needs a role that may create a schema: the database's owner")?;
        use_schema(&mut self.tx, STAGING_SCHEMA).await?;
        MIGRATOR.run_direct(Some(last_migration), &mut *self.tx, false).await?;
        let tables = schema::tables(&mut self.tx).await?;
        self.deferred = Some(load::prepare(&mut self.tx, &tables).await?);
        Ok(tables)
    }

    /// Takes what `Snapshot::rows` gave, and returns the number of rows.
    pub async fn load(
        &mut self,
        table: &Table,
        rows: impl Stream<Item = io::Result<Vec<u8>>>,
    ) -> Result<u64> {
        Ok(load::copy_in(&mut self.tx, table, rows).await?)
    }

    /// Checks the rows, and brings the tables up to this release.
    pub async fn finish_tables(&mut self, sequences: &[Sequence]) -> Result<()> {
        self.deferred.take().context("no tables were made")?.apply(&mut self.tx).await?;
        load::set_sequences(&mut self.tx, sequences).await?;
        for table in schema::tables(&mut self.tx).await? {
            execute(&mut self.tx, format!("ANALYZE {}", quote(&table.name))).await?;
        }
        Ok(MIGRATOR.run_direct(None, &mut *self.tx, false).await?)
    }

    /// Ends what must not come back by itself: sessions and one-time links, which may have been
    /// ended or used since, and ingests, which might publish. With `withdrawn_by`, also withdraws
    /// every accession that is published, and puts it on hold.
    pub async fn end_open_work(&mut self, withdrawn_by: Option<&str>) -> Result<RestoreChanges> {
        let sql = "DELETE FROM sessions; DELETE FROM invitations; DELETE FROM job_starts";
        execute(&mut self.tx, sql.to_owned()).await?;
        let failed = sqlx::query(
            "UPDATE ingests SET status = 'failed', ended = now(),
                 error = 'it had not ended when the backup was made: submit it again'
             WHERE ended IS NULL",
        );
        let unfinished_ingests = failed.execute(&mut *self.tx).await?.rows_affected();
        let withdrawn = match withdrawn_by {
            Some(agent) => withdraw_all(&mut self.tx, agent).await?,
            None => 0,
        };
        Ok(RestoreChanges { unfinished_ingests, withdrawn })
    }

    /// Returns what the store's marker must hold.
    pub async fn adopt_store(&mut self) -> Result<StoreId> {
        execute(&mut self.tx, "UPDATE store SET generation = greatest(generation, 1)".into())
            .await?;
        read_store_id(&mut self.tx).await?.context("the catalogue names no store")
    }

    /// Runs long work outside Postgres, during which a pooler might end an idle transaction.
    pub async fn keep_alive_during<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        Ok(keep_alive_during(&mut self.tx, work).await?)
    }

    /// Puts the new tables in the place of the empty ones. Every other user of the catalogue waits
    /// from here until the commit.
    pub async fn replace_target(&mut self) -> Result<()> {
        let tx = &mut *self.tx;
        use_schema(tx, &self.target_schema).await?;
        // Held until the connection closes, so that no starting command makes tables meanwhile.
        tx.lock().await?;
        MIGRATOR.run_direct(None, tx, false).await?;
        let names: Vec<_> = schema::tables(tx).await?.iter().map(|it| quote(&it.name)).collect();
        execute(tx, format!("LOCK {}", names.join(", "))).await?;
        require_empty(tx).await?;
        let cached_clock: i64 =
            sqlx::query_scalar("SELECT revision FROM clock").fetch_one(&mut *tx).await?;
        move_staged_objects(tx, &self.target_schema).await?;
        // Past every value under which a running server has cached anything.
        let query = sqlx::query("UPDATE clock SET revision = greatest(revision, $1)");
        query.bind(cached_clock).execute(&mut *tx).await?;
        advance_clock(tx).await?;
        Ok(())
    }

    pub async fn roll_back(self) -> Result<()> {
        Ok(self.tx.rollback().await?)
    }

    pub async fn commit(self) -> Result<()> {
        Ok(commit_and_wait_for_lease(self.tx).await?)
    }
}

async fn require_empty(tx: &mut PgConnection) -> Result<()> {
    ensure!(
        schema::last_migration(tx).await?.is_none_or(is_known_migration),
        "this catalogue was written by a newer fonds: restore into a new database"
    );
    for Table { name, .. } in schema::tables(tx).await? {
        let sql = AssertSqlSafe(format!("SELECT EXISTS (SELECT FROM {})", quote(&name)));
        ensure!(
            HOUSEKEEPING_TABLES.contains(&name.as_str())
                || !sqlx::query_scalar::<_, bool>(sql).fetch_one(&mut *tx).await?,
            "the catalogue already has data (in the table {name}), and a restore replaces none. \
             Restore into a new --data-dir or a new, empty database. To replace the private \
             catalogue, stop fonds and move DATA_DIR/postgres away first"
        );
    }
    Ok(())
}

async fn use_schema(tx: &mut PgConnection, schema: &str) -> Result<()> {
    Ok(execute(tx, format!("SET LOCAL search_path = {}", quote(schema))).await?)
}

/// Drops only those objects of `target` that have a successor, so whatever else it holds stays.
async fn move_staged_objects(tx: &mut PgConnection, target: &str) -> Result<()> {
    // An object that belongs to a table, as its sequence does, moves with it.
    let objects: Vec<(String, String)> = sqlx::query_as(
        "SELECT o.type, substr(o.identity, length($1) + 2)
         FROM pg_depend d, pg_identify_object(d.classid, d.objid, 0) o
         WHERE d.refclassid = 'pg_namespace'::regclass AND d.refobjid = $1::regnamespace
           AND NOT (o.type = 'sequence' AND EXISTS (
               SELECT FROM pg_depend WHERE (classid, objid) = (d.classid, d.objid) AND deptype IN ('a', 'i')))",
    )
    .bind(STAGING_SCHEMA)
    .fetch_all(&mut *tx)
    .await?;
    let target = quote(target);
    for (kind, name) in &objects {
        execute(tx, format!("DROP {kind} IF EXISTS {target}.{name} CASCADE")).await?;
    }
    for (kind, name) in &objects {
        execute(tx, format!("ALTER {kind} {STAGING_SCHEMA}.{name} SET SCHEMA {target}")).await?;
    }
    Ok(execute(tx, format!("DROP SCHEMA {STAGING_SCHEMA}")).await?)
}

async fn withdraw_all(tx: &mut PgConnection, agent: &str) -> Result<u64> {
    let published: Vec<(AccessionId, Reference, Option<i32>)> = sqlx::query_as(
        "UPDATE accessions a SET held = true FROM versions v WHERE v.id = a.published
         RETURNING a.id, a.reference, v.number",
    )
    .fetch_all(&mut *tx)
    .await?;
    for (id, reference, version) in &published {
        set_published(tx, *id, None).await?;
        let event = NewEvent {
            reference,
            kind: EventKind::Withdraw,
            agent,
            outcome: EventOutcome::Success,
            version: *version,
        };
        let detail = "restored from a backup, and on hold until staff publish it";
        events::insert(&mut *tx, event, &[detail.to_owned()]).await?;
    }
    Ok(published.len() as u64)
}
