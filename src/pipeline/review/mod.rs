//! Accounts, screening and decisions.

pub mod accounts;
mod copies;
mod locate;

use anyhow::Result;
pub use copies::OpenCopy;

use super::Archive;
use crate::model::VersionId;

/// What the staff pages keep in memory.
#[derive(Default)]
pub struct Surveys {}

impl Archive {
    /// Runs at the end of every ingest and retry, when the version's text is in the catalogue.
    pub async fn screen(&self, _version: VersionId) -> Result<()> {
        Ok(())
    }
}
