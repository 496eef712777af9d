//! Transactions for bulk writes, whose commit does not wait for the disk.

use sqlx::{Connection, PgConnection, Postgres, Transaction};

use super::error::Result;

/// Begins a transaction with `synchronous_commit` off. The commit that finishes a version is
/// synchronous, and so makes every earlier one durable too.
pub(super) async fn begin_async_commit(
    connection: &mut PgConnection,
) -> Result<Transaction<'_, Postgres>> {
    connection.begin_with("BEGIN; SET LOCAL synchronous_commit = off").await
}
