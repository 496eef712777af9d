//! Sets up a connection, and keeps it alive. Settings are made with a statement and not in the
//! start-up packet, where PgBouncer refuses them, so they also override those of the server,
//! database and role.

use std::time::Duration;

use sqlx::{AssertSqlSafe, ConnectOptions, Executor, PgConnection, postgres::PgConnectOptions};

use super::error::Result;

/// How often a connection that holds a lock sends a statement while it has no other work. A pooler
/// or a proxy may close one that is idle, and no setting of ours reaches those.
pub(super) const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(1);

const SETTINGS: [(&str, &str); 12] = [
    // JIT-compiling a query costs more than running any of ours.
    ("jit", "off"),
    // Versions differ in size by a factor of a million, so no one plan suits them all.
    ("plan_cache_mode", "force_custom_plan"),
    ("random_page_cost", "1.1"),
    ("client_min_messages", "warning"),
    // A statement that follows a lock must see what the lock's last holder committed.
    ("default_transaction_isolation", "read committed"),
    // Releases the locks of a machine that vanished without closing its connections.
    ("tcp_keepalives_idle", "15"),
    ("tcp_keepalives_interval", "5"),
    ("tcp_keepalives_count", "3"),
    // An ingest or a backup holds its lock for hours, and others wait for it.
    ("idle_session_timeout", "0"),
    ("idle_in_transaction_session_timeout", "0"),
    ("lock_timeout", "0"),
    ("transaction_timeout", "0"),
];

/// Opens a connection outside any pool, with no limit on the time of a statement.
pub(super) async fn open(options: &PgConnectOptions) -> Result<PgConnection> {
    let mut connection = options.connect().await?;
    configure(&mut connection, None).await?;
    Ok(connection)
}

/// Skips a setting that the server's version lacks. Uses no prepared statement, because it runs
/// before a pooler's mode is known.
pub(super) async fn configure(
    connection: &mut PgConnection,
    statement_timeout: Option<Duration>,
) -> Result<()> {
    let milliseconds = statement_timeout.map_or(0, |it| it.as_millis().max(1)).to_string();
    let settings = SETTINGS.into_iter().chain([("statement_timeout", milliseconds.as_str())]);
    let rows: Vec<_> = settings.map(|(name, value)| format!("('{name}', '{value}')")).collect();
    let sql = format!(
        "SELECT set_config(name, value, false) FROM (VALUES {}) settings (name, value)
         WHERE current_setting(name, true) IS NOT NULL",
        rows.join(", ")
    );
    connection.execute(AssertSqlSafe(sql)).await.map(drop)
}

/// Runs `work` while `connection` is kept from being idle. Fails as soon as the connection, and so
/// any lock that it held, is found to be lost.
pub(super) async fn keep_alive_during<T>(
    connection: &mut PgConnection,
    work: impl Future<Output = T>,
) -> Result<T> {
    let mut work = std::pin::pin!(work);
    loop {
        tokio::select! {
            biased;
            output = &mut work => return Ok(output),
            () = tokio::time::sleep(KEEP_ALIVE_INTERVAL) => keep_alive(connection).await?,
        }
    }
}

pub(super) async fn keep_alive(connection: &mut PgConnection) -> Result<()> {
    connection.execute("SELECT 1").await.map(drop)
}

/// For a catalogue that may not have been migrated.
pub(super) async fn has_table(connection: &mut PgConnection, name: &str) -> Result<bool> {
    sqlx::query_scalar("SELECT to_regclass($1) IS NOT NULL").bind(name).fetch_one(connection).await
}
