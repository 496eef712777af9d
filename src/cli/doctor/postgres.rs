//! Checks the private Postgres, or the external one.

use super::diagnosis::Diagnosis;
use crate::{
    archive::database::{postgres_version, private_postgres},
    config::AppConfig,
};

/// Starts no private server, and writes nothing to an external one.
pub(super) async fn check(config: &AppConfig) -> Diagnosis {
    let (result, remedy) = match &config.database_url {
        Some(url) => (
            postgres_version(url).await.map(|version| format!("{version}, at the database URL")),
            "check --database-url and the server, as docs/postgres.md describes",
        ),
        None => (
            private_postgres(config.data_dir.clone())
                .await
                .map(|it| format!("{}, private, from {}", it.major, it.bin.display())),
            "apt-get install postgresql, or name a server with --database-url",
        ),
    };
    Diagnosis::required("Postgres", result.map_err(anyhow::Error::new), remedy)
}
