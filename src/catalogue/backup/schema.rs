//! Asks Postgres what the current schema holds, so that no list of tables has to be kept up to date.

use serde::{Deserialize, Serialize};
use sqlx::{AssertSqlSafe, Executor, FromRow, PgConnection};

use crate::catalogue::{connect::MIGRATOR, connection::has_table, error::Result};

/// Stored as JSON in backups: never rename a field.
#[derive(Debug, Clone, Serialize, Deserialize, FromRow)]
pub(crate) struct Table {
    pub name: String,
    /// Without those that Postgres computes.
    pub columns: Vec<String>,
}

impl Table {
    /// The name and the list of columns, as `COPY` takes them.
    pub(super) fn copy_target(&self) -> String {
        let columns: Vec<_> = self.columns.iter().map(|column| quote(column)).collect();
        format!("{} ({})", quote(&self.name), columns.join(", "))
    }
}

/// Stored as JSON in backups: never rename a field.
#[derive(Debug, Clone, Serialize, Deserialize, FromRow)]
pub(crate) struct Sequence {
    pub name: String,
    pub last_value: i64,
}

/// Whether this release has the migration of that number.
pub(crate) fn is_known_migration(version: i64) -> bool {
    MIGRATOR.version_exists(version)
}

/// `None` for a database without a catalogue.
pub(super) async fn last_migration(connection: &mut PgConnection) -> Result<Option<i64>> {
    if !has_table(connection, "_sqlx_migrations").await? {
        return Ok(None);
    }
    sqlx::query_scalar("SELECT max(version) FROM _sqlx_migrations").fetch_one(connection).await
}

/// Every table but those of extensions, and the record of migrations.
pub(super) async fn tables(connection: &mut PgConnection) -> Result<Vec<Table>> {
    sqlx::query_as(
        "SELECT relname::text AS name, ARRAY(
                    SELECT attname::text FROM pg_attribute
                    WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
                    ORDER BY attnum) AS columns
         FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
         WHERE nspname = current_schema() AND relkind = 'r' AND relname <> '_sqlx_migrations'
           AND NOT EXISTS (SELECT FROM pg_depend
                           WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e'))
         ORDER BY relname",
    )
    .fetch_all(connection)
    .await
}

/// Those that have given out a value.
pub(super) async fn sequences(connection: &mut PgConnection) -> Result<Vec<Sequence>> {
    let sql = "SELECT sequencename::text FROM pg_sequences WHERE schemaname = current_schema()";
    let names: Vec<String> = sqlx::query_scalar(sql).fetch_all(&mut *connection).await?;
    let mut sequences = Vec::new();
    for name in names {
        // That view has the value too, but gives null to a role that may not read it.
        let sql = format!("SELECT $1 AS name, last_value FROM {} WHERE is_called", quote(&name));
        let query = sqlx::query_as(AssertSqlSafe(sql)).bind(name);
        sequences.extend(query.fetch_optional(&mut *connection).await?);
    }
    Ok(sequences)
}

/// Runs statements in which every name is quoted, by [`quote`] or by Postgres.
pub(super) async fn execute(connection: &mut PgConnection, sql: String) -> Result<()> {
    connection.execute(AssertSqlSafe(sql)).await.map(drop)
}

pub(super) fn quote(identifier: &str) -> String {
    format!("\"{}\"", identifier.replace('"', "\"\""))
}
