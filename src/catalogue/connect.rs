//! Connects to Postgres, embedded or external, checks that it can be used, and runs the migrations.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use sqlx::{
    ConnectOptions, Connection, PgConnection,
    migrate::{MigrateError, Migrator},
    postgres::PgConnectOptions,
};

use super::{
    Catalogue, connection, database_url, embedded_postgres::EmbeddedPostgres, pooler, pools::Pools,
    postgres_installation::OLDEST_POSTGRES, work_locks::WorkLocks,
};
use crate::config::AppConfig;

pub(super) static MIGRATOR: Migrator = sqlx::migrate!();

const MAX_CONNECTIONS: u32 = 32;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

impl Catalogue {
    /// Connects to the configured database, or else to the embedded one, and migrates its schema.
    pub(crate) async fn from_config(config: &AppConfig) -> Result<Self> {
        let (catalogue, mut connection) = Self::connect(config).await?;
        if let Err(error) = require_utf8(&mut connection).await {
            // Earlier releases accepted it, and it must stay possible to close a file in it.
            match connection::has_table(&mut connection, "accessions").await? {
                true => tracing::warn!("{error:#}"),
                false => return Err(error),
            }
        }
        match MIGRATOR.run(&mut connection).await {
            Err(MigrateError::VersionMissing(_)) => {
                bail!("this catalogue was written by a newer fonds: upgrade this one")
            }
            migrated => migrated.context("cannot bring the catalogue's tables up to date")?,
        }
        connection.close().await?;
        Ok(catalogue)
    }

    /// Returns a first connection too. The tables may be missing, or those of another release.
    pub(super) async fn connect(config: &AppConfig) -> Result<(Self, PgConnection)> {
        let (options, embedded) = match &config.database_url {
            Some(url) => (database_url::parse(url)?, None),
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
        let options = with_client_options(options);
        let mut connection = match (connect_once(&options).await, &embedded) {
            // The server was shutting down or recovering when this process attached to it.
            (Err(_), Some(server)) => connect_with_retries(server, &options).await?,
            (result, _) => result?,
        };
        let is_behind_pooler =
            embedded.is_none() && pooler::detect(&mut connection, &options).await?;
        let pools = Arc::new(Pools::new(options, is_behind_pooler));
        let pool = pools.add(MAX_CONNECTIONS, None);
        let work_locks = WorkLocks::start(pool.clone());
        Ok((Self { pool, pools, work_locks, _embedded: embedded }, connection))
    }

    /// The same catalogue with a further pool, which connects when it is first used. Behind a
    /// pooler it is smaller. Postgres cancels a statement of it that passes `statement_timeout`.
    pub(crate) fn with_own_pool(
        &self,
        max_connections: u32,
        statement_timeout: Option<Duration>,
    ) -> Self {
        Self { pool: self.pools.add(max_connections, statement_timeout), ..self.clone() }
    }

    /// Closes the connections of every pool, so that the embedded Postgres can stop cleanly.
    pub async fn close(&self) {
        // Best effort: a connection that is still in use must not delay the exit.
        let _ = tokio::time::timeout(Duration::from_secs(2), self.pools.close()).await;
    }

    /// The version of the server at `url`, if it can be used. Nothing is written to it.
    pub async fn probe(url: &str) -> Result<String> {
        let options = with_client_options(database_url::parse(url)?);
        let mut connection = connect_once(&options).await?;
        pooler::detect(&mut connection, &options).await?;
        require_utf8(&mut connection).await?;
        require_write_access(&mut connection).await?;
        Ok(sqlx::query_scalar("SHOW server_version").fetch_one(&mut connection).await?)
    }
}

/// Leaves in the start-up packet only what PgBouncer accepts by default.
fn with_client_options(options: PgConnectOptions) -> PgConnectOptions {
    options.application_name("fonds").extra_float_digits(None).disable_statement_logging()
}

/// Opens a single connection, since a pool would retry silently and report only a timeout.
async fn connect_once(options: &PgConnectOptions) -> Result<PgConnection> {
    let host = options.get_socket().map_or(options.get_host().into(), |it| it.to_string_lossy());
    let message = format!("cannot reach Postgres at {host}:{}", options.get_port());
    let connection = tokio::time::timeout(CONNECT_TIMEOUT, connection::open(options)).await;
    let connection = match connection.context(message.clone())? {
        Err(error) if is_unknown_issuer(&error) => bail!(
            "{message}: its certificate comes from an unknown authority. Add the authority to \
             the system's certificates, or name its file with sslrootcert in the database URL"
        ),
        result => result.context(message)?,
    };
    let major = connection.server_version_num().unwrap_or(u32::MAX) / 10_000;
    ensure!(
        major >= OLDEST_POSTGRES,
        "Postgres {major} is too old: use {OLDEST_POSTGRES} or later"
    );
    Ok(connection)
}

fn is_unknown_issuer(error: &sqlx::Error) -> bool {
    let sqlx::Error::Io(error) = error else { return false };
    matches!(
        error.get_ref().and_then(|cause| cause.downcast_ref()),
        Some(rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer))
    )
}

async fn connect_with_retries(
    server: &Arc<EmbeddedPostgres>,
    options: &PgConnectOptions,
) -> Result<PgConnection> {
    for _ in 0..50 {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let server = Arc::clone(server);
        tokio::task::spawn_blocking(move || server.ensure_running()).await??;
        if let Ok(connection) = connect_once(options).await {
            return Ok(connection);
        }
    }
    connect_once(options)
        .await
        .context("the private Postgres does not answer; DATA_DIR/postgres/log may say why")
}

/// Another encoding cannot hold every name and text. `SQL_ASCII` can: it keeps UTF-8 unconverted.
pub(super) async fn require_utf8(connection: &mut PgConnection) -> Result<()> {
    let encoding: String = sqlx::query_scalar("SHOW server_encoding").fetch_one(connection).await?;
    ensure!(
        matches!(&*encoding, "UTF8" | "SQL_ASCII"),
        "the database's encoding is {encoding}, and fonds needs UTF8. Make one with `CREATE \
         DATABASE fonds ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0`. If this one has a \
         catalogue, move it there with `fonds backup` and `fonds restore`"
    );
    Ok(())
}

async fn require_write_access(connection: &mut PgConnection) -> Result<()> {
    let (is_read_only, may_create): (bool, bool) = sqlx::query_as(
        "SELECT current_setting('transaction_read_only')::boolean,
                has_schema_privilege(current_schema(), 'CREATE') IS TRUE
                AND (has_database_privilege(current_database(), 'CREATE')
                     OR to_regnamespace('graphile_worker') IS NOT NULL)",
    )
    .fetch_one(connection)
    .await?;
    ensure!(!is_read_only, "the database is read-only, as a standby is");
    ensure!(may_create, "the role may not create tables and schemas: make it the database's owner");
    Ok(())
}
