//! Exports an accession as static files.

use std::path::Path;

use super::error::{Error, Result};
use crate::{archive::Archive, model::Reference};

/// The result of [`Archive::export`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ExportSummary {
    /// The number of files that were written.
    pub written: u64,
    /// The number of files of an earlier export that were removed.
    pub removed: u64,
    /// What is missing from the export, and why.
    pub problems: Vec<String>,
    /// What else to know, such as that another accession in the folder is no longer public.
    pub warnings: Vec<String>,
}

impl Archive {
    /// Writes what the public sees of the accession into `folder`, for any web server to serve at
    /// the base URL. Repeat it after each decision: it removes what is no longer public.
    ///
    /// It writes files with blocking calls, so do not run it on a runtime that answers requests.
    pub async fn export(
        &self,
        actor: &str,
        reference: &Reference,
        folder: impl AsRef<Path>,
    ) -> Result<ExportSummary> {
        let result = self.exporter.export(actor, reference, folder.as_ref(), || {}).await;
        let result = result.map_err(Error::new)?;
        Ok(ExportSummary {
            written: result.written,
            removed: result.removed,
            problems: result.problems,
            warnings: result.warnings,
        })
    }
}
