//! Checks Postgres without opening the catalogue, which would migrate it.

use std::path::PathBuf;

use super::{blocking::blocking, error::Result};
use crate::catalogue::{Catalogue, PostgresInstallation};

/// The version of the server at `url`, if it can be used.
pub(crate) async fn postgres_version(url: &str) -> Result<String> {
    Ok(Catalogue::probe(url).await?)
}

/// The programs that would run the private Postgres of `data_dir`.
pub(crate) async fn private_postgres(data_dir: PathBuf) -> Result<PostgresInstallation> {
    Ok(blocking(move || PostgresInstallation::for_data_dir(&data_dir)).await??)
}
