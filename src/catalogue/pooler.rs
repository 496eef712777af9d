//! Detects a pooler such as PgBouncer in front of Postgres, and refuses one that is not in session
//! mode. No query here is prepared, since that would fail in the other modes with a worse message.

use std::time::Duration;

use anyhow::{Result, ensure};
use sqlx::{Connection, Executor, PgConnection, Row, postgres::PgConnectOptions};

use super::connection;

/// A pooler that makes a second client wait this long is keeping a session for the first.
const SECOND_CONNECTION_TIMEOUT: Duration = Duration::from_secs(2);

/// Whether `connection` goes through a pooler. Fails if the pooler shares sessions among clients:
/// an advisory lock would then be held by the wrong one.
pub(super) async fn detect(
    connection: &mut PgConnection,
    options: &PgConnectOptions,
) -> Result<bool> {
    // Postgres marks what came in the start-up packet. A pooler applies that with `SET` instead.
    let sql = "SELECT source <> 'client' FROM pg_settings WHERE name = 'application_name'";
    if !connection.fetch_one(sql).await?.try_get::<bool, _>(0)? {
        return Ok(false);
    }
    ensure!(
        has_own_session(connection, options).await?,
        "the database URL leads to a pooler in transaction or statement mode, where the locks of \
         fonds are not safe: set pool_mode = session for this database, or connect to Postgres \
         directly"
    );
    Ok(true)
}

/// A pooler that reuses the last free session gives both connections the same one. A pooler that
/// takes them in turn gives one connection two.
async fn has_own_session(first: &mut PgConnection, options: &PgConnectOptions) -> Result<bool> {
    let own = backend_pid(first).await?;
    let second = tokio::time::timeout(SECOND_CONNECTION_TIMEOUT, connection::open(options)).await;
    let mut second = second.ok().and_then(Result::ok);
    // Several rounds, because other clients change which session is free.
    for _ in 0..4 {
        if backend_pid(first).await? != own {
            return Ok(false);
        }
        if let Some(second) = &mut second
            && backend_pid(second).await? == own
        {
            return Ok(false);
        }
    }
    if let Some(second) = second {
        second.close().await?;
    }
    Ok(true)
}

async fn backend_pid(connection: &mut PgConnection) -> Result<i32> {
    Ok(connection.fetch_one("SELECT pg_backend_pid()").await?.try_get(0)?)
}
