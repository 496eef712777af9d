//! Connects to Postgres, embedded or external, and runs the migrations.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, bail, ensure};
use sqlx::{
    ConnectOptions, Connection, PgConnection,
    migrate::MigrateError,
    postgres::{PgConnectOptions, PgPoolOptions},
};

use super::{Catalogue, embedded_postgres::EmbeddedPostgres};
use crate::config::Config;

/// The first release with multiranges, which carry access decisions into queries.
pub const OLDEST_POSTGRES: u32 = 14;

const SESSION_SETTINGS: [(&str, &str); 7] = [
    // JIT-compiling a query costs more than running any of ours.
    ("jit", "off"),
    // Versions differ in size by a factor of a million, so no one plan suits them all.
    ("plan_cache_mode", "force_custom_plan"),
    ("random_page_cost", "1.1"),
    ("client_min_messages", "warning"),
    // Releases the locks of a machine that vanished without closing its connections.
    ("tcp_keepalives_idle", "15"),
    ("tcp_keepalives_interval", "5"),
    ("tcp_keepalives_count", "3"),
];

impl Catalogue {
    /// Connects to the configured database, or else to the embedded one, and migrates its schema.
    pub async fn open(config: &Config) -> anyhow::Result<Self> {
        let (options, embedded) = match &config.database_url {
            Some(url) => (parse_url(url)?, None),
            None => {
                let dir = config.data_dir.clone();
                let server =
                    tokio::task::spawn_blocking(move || EmbeddedPostgres::start_or_attach(&dir))
                        .await??;
                let server = Arc::new(server);
                tokio::spawn(EmbeddedPostgres::keep_running(Arc::downgrade(&server)));
                (server.connect_options(), Some(server))
            }
        };
        let options =
            options.application_name("fonds").options(SESSION_SETTINGS).disable_statement_logging();

        let mut connection = match (connect(&options).await, &embedded) {
            // The server was shutting down or recovering when this process attached to it.
            (Err(_), Some(server)) => connect_with_retries(server, &options).await?,
            (result, _) => result?,
        };
        match sqlx::migrate!().run(&mut connection).await {
            Err(MigrateError::VersionMissing(_)) => {
                bail!("this catalogue was written by a newer fonds: upgrade this one")
            }
            migrated => migrated.context("cannot bring the catalogue's tables up to date")?,
        }
        connection.close().await?;

        let pool = PgPoolOptions::new()
            .max_connections(32)
            .acquire_timeout(Duration::from_secs(15))
            .connect_lazy_with(options);
        Ok(Self { pool, _embedded: embedded })
    }

    /// Closes every connection, so that the embedded Postgres can stop cleanly.
    pub async fn close(&self) {
        // Best effort: a connection that is still in use must not delay the exit.
        let _ = tokio::time::timeout(Duration::from_secs(2), self.pool.close()).await;
    }

    /// The version of the server at `url`, if it can be used. Nothing is written to it.
    pub async fn probe(url: &str) -> anyhow::Result<String> {
        let mut connection = connect(&parse_url(url)?).await?;
        Ok(sqlx::query_scalar("SHOW server_version").fetch_one(&mut connection).await?)
    }
}

/// Opens a single connection, since a pool would retry silently and report only a timeout.
async fn connect(options: &PgConnectOptions) -> anyhow::Result<PgConnection> {
    let message = format!("cannot reach Postgres at {}:{}", options.get_host(), options.get_port());
    let connection = tokio::time::timeout(Duration::from_secs(30), options.connect()).await;
    let connection = connection.context(message.clone())?.context(message)?;
    let major = connection.server_version_num().unwrap_or(u32::MAX) / 10_000;
    ensure!(
        major >= OLDEST_POSTGRES,
        "Postgres {major} is too old: use {OLDEST_POSTGRES} or later"
    );
    Ok(connection)
}

async fn connect_with_retries(
    server: &Arc<EmbeddedPostgres>,
    options: &PgConnectOptions,
) -> anyhow::Result<PgConnection> {
    for _ in 0..50 {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let server = Arc::clone(server);
        tokio::task::spawn_blocking(move || server.ensure_running()).await??;
        if let Ok(connection) = connect(options).await {
            return Ok(connection);
        }
    }
    connect(options)
        .await
        .context("the private Postgres does not answer; DATA_DIR/postgres/log may say why")
}

fn parse_url(url: &str) -> anyhow::Result<PgConnectOptions> {
    // The URL may hold a password, so no message repeats it.
    let message = "the database URL must look like postgres://USER:PASSWORD@HOST/DATABASE";
    ensure!(url.starts_with("postgres://") || url.starts_with("postgresql://"), message);
    url.parse().context(message)
}
