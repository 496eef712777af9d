//! Loads rows into tables that the migrations have just made.

use std::io;

use futures_util::{Stream, TryStreamExt};
use sqlx::{FromRow, PgConnection};

use super::schema::{Sequence, Table, execute, quote};
use crate::catalogue::error::Result;

/// What was taken off the tables for loading, as the statements that put it back.
#[must_use]
pub(super) struct Deferred(Vec<String>);

/// Empties `tables` of the rows that migrations insert. Drops the foreign keys, which form a cycle,
/// and the indexes, which are quicker to build afterwards, and disables the triggers.
pub(super) async fn prepare(tx: &mut PgConnection, tables: &[Table]) -> Result<Deferred> {
    #[derive(FromRow)]
    struct StepRow {
        remove: String,
        restore: String,
    }
    let names: Vec<_> = tables.iter().map(|table| quote(&table.name)).collect();
    let steps: Vec<StepRow> = sqlx::query_as(
        "SELECT 1 AS rank, format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS remove,
                format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname,
                       pg_get_constraintdef(oid)) AS restore
         FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY($1::text[]::regclass[])
         UNION ALL
         SELECT 2, format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
         FROM pg_index WHERE indrelid = ANY($1::text[]::regclass[])
           AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid)
         UNION ALL
         SELECT 3, format('ALTER TABLE %s DISABLE TRIGGER USER', name),
                format('ALTER TABLE %s ENABLE TRIGGER USER', name)
         FROM unnest($1::text[]) name
         ORDER BY rank",
    )
    .bind(&names)
    .fetch_all(&mut *tx)
    .await?;
    let mut deferred = Vec::new();
    for StepRow { remove, restore } in steps {
        execute(tx, remove).await?;
        deferred.push(restore);
    }
    execute(tx, format!("TRUNCATE {}", names.join(", "))).await?;
    Ok(Deferred(deferred))
}

/// Returns the number of rows.
pub(super) async fn copy_in(
    tx: &mut PgConnection,
    table: &Table,
    rows: impl Stream<Item = io::Result<Vec<u8>>>,
) -> Result<u64> {
    let mut copy = tx.copy_in_raw(&format!("COPY {} FROM STDIN", table.copy_target())).await?;
    let mut rows = std::pin::pin!(rows);
    while let Some(chunk) = rows.try_next().await? {
        copy.send(chunk).await?;
    }
    copy.finish().await
}

impl Deferred {
    /// Adding a foreign key checks every row against it.
    pub async fn apply(self, tx: &mut PgConnection) -> Result<()> {
        for statement in self.0.into_iter().rev() {
            execute(tx, statement).await?;
        }
        Ok(())
    }
}

/// Skips a sequence that the migrations do not make.
pub(super) async fn set_sequences(tx: &mut PgConnection, sequences: &[Sequence]) -> Result<()> {
    for Sequence { name, last_value } in sequences {
        let query = sqlx::query("SELECT setval(to_regclass($1), $2)").bind(quote(name));
        query.bind(last_value).execute(&mut *tx).await?;
    }
    Ok(())
}
