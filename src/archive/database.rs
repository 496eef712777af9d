//! Checks a Postgres server without opening the catalogue, which would migrate it.

use super::error::Result;
use crate::catalogue::Catalogue;
pub(crate) use crate::catalogue::OLDEST_POSTGRES;

/// The version of the server at `url`.
pub(crate) async fn postgres_version(url: &str) -> Result<String> {
    Ok(Catalogue::probe(url).await?)
}
