//! Reaches Postgres, private or outside, and brings its schema up to date.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, bail, ensure};
use sqlx::{
    ConnectOptions, Connection, PgConnection,
    migrate::MigrateError,
    postgres::{PgConnectOptions, PgPoolOptions},
};

use super::{Catalogue, PrivateServer};
use crate::config::Config;

/// The first release with multiranges, which carry access decisions into queries.
pub const OLDEST_POSTGRES: u32 = 14;

const SESSION: [(&str, &str); 7] = [
    // Compiling a query costs more than running any of ours.
    ("jit", "off"),
    // Versions differ in size by a factor of a million, so no one plan suits them all.
    ("plan_cache_mode", "force_custom_plan"),
    ("random_page_cost", "1.1"),
    ("client_min_messages", "warning"),
    // Frees the locks of a machine that vanished without closing its connections.
    ("tcp_keepalives_idle", "15"),
    ("tcp_keepalives_interval", "5"),
    ("tcp_keepalives_count", "3"),
];

impl Catalogue {
    pub async fn open(config: &Config) -> anyhow::Result<Self> {
        let (options, private) = match &config.database_url {
            Some(url) => (parse(url)?, None),
            None => {
                let dir = config.data_dir.clone();
                let server =
                    tokio::task::spawn_blocking(move || PrivateServer::join(&dir)).await??;
                let server = Arc::new(server);
                tokio::spawn(PrivateServer::keep_running(Arc::downgrade(&server)));
                (server.options(), Some(server))
            }
        };
        let options =
            options.application_name("fonds").options(SESSION).disable_statement_logging();

        let mut first = match (reach(&options).await, &private) {
            // It was dying or recovering when it was joined.
            (Err(_), Some(server)) => reach_again(server, &options).await?,
            (reached, _) => reached?,
        };
        match sqlx::migrate!().run(&mut first).await {
            Err(MigrateError::VersionMissing(_)) => {
                bail!("this catalogue was written by a newer fonds: upgrade this one")
            }
            migrated => migrated.context("cannot bring the catalogue's tables up to date")?,
        }
        first.close().await?;

        let pool = PgPoolOptions::new()
            .max_connections(32)
            .acquire_timeout(Duration::from_secs(15))
            .connect_lazy_with(options);
        Ok(Self { pool, _private: private })
    }

    /// Ends every connection, so that the private Postgres can stop without complaint.
    pub async fn close(&self) {
        let _best_effort = tokio::time::timeout(Duration::from_secs(2), self.pool.close()).await;
    }

    /// The version of the server at `url`, if it can be used. Nothing is written to it.
    pub async fn probe(url: &str) -> anyhow::Result<String> {
        let mut connection = reach(&parse(url)?).await?;
        Ok(sqlx::query_scalar("SHOW server_version").fetch_one(&mut connection).await?)
    }
}

/// One connection by itself, since a pool would retry in silence and report only a time-out.
async fn reach(options: &PgConnectOptions) -> anyhow::Result<PgConnection> {
    let place = format!("cannot reach Postgres at {}:{}", options.get_host(), options.get_port());
    let connection = tokio::time::timeout(Duration::from_secs(30), options.connect()).await;
    let connection = connection.context(place.clone())?.context(place)?;
    let major = connection.server_version_num().unwrap_or(u32::MAX) / 10_000;
    ensure!(
        major >= OLDEST_POSTGRES,
        "Postgres {major} is too old: use {OLDEST_POSTGRES} or later"
    );
    Ok(connection)
}

async fn reach_again(
    server: &Arc<PrivateServer>,
    options: &PgConnectOptions,
) -> anyhow::Result<PgConnection> {
    for _ in 0..50 {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let server = Arc::clone(server);
        tokio::task::spawn_blocking(move || server.ensure_running()).await??;
        if let Ok(connection) = reach(options).await {
            return Ok(connection);
        }
    }
    reach(options)
        .await
        .context("the private Postgres does not answer; DATA_DIR/postgres/log may say why")
}

fn parse(url: &str) -> anyhow::Result<PgConnectOptions> {
    // The address may hold a password, so no message repeats it.
    let refusal = "the database URL must look like postgres://USER:PASSWORD@HOST/DATABASE";
    ensure!(url.starts_with("postgres://") || url.starts_with("postgresql://"), refusal);
    url.parse().context(refusal)
}
