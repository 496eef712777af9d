//! Ingests a folder.

use std::path::Path;

use tokio_util::sync::CancellationToken;

use super::error::{Error, Result};
use crate::{
    archive::{Archive, ingest::IngestRequest, progress::Progress},
    model::{LanguageMap, Problem, Reference},
};

/// How to ingest. By default the files stay in their source, and are not copied.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct IngestOptions {
    title: Option<String>,
    copy: bool,
    no_ocr: bool,
    no_unpack: bool,
}

impl IngestOptions {
    /// The title of the accession. Later ingests keep it unless they give another.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Whether to keep verified copies of the originals in the store.
    pub fn copy(self, copy: bool) -> Self {
        Self { copy, ..self }
    }

    /// Whether to run OCR before returning, as it does by default where Tesseract is installed.
    pub fn ocr(self, ocr: bool) -> Self {
        Self { no_ocr: !ocr, ..self }
    }

    /// Whether the files inside archives, disk images and mail become entries, as they do by default.
    pub fn unpack(self, unpack: bool) -> Self {
        Self { no_unpack: !unpack, ..self }
    }
}

/// The result of [`Archive::ingest`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct IngestSummary {
    /// The number of the version. It stays the same when nothing has changed.
    pub version: i32,
    /// Whether everything was read and verified. If not, `problems` says what was not.
    pub whole: bool,
    /// The number of files, without those that are left out.
    pub files: u64,
    /// The number of files inside containers, which `files` does not count.
    pub members: u64,
    /// What is wrong with the source, and which previews failed.
    pub problems: Vec<Problem>,
}

impl Archive {
    /// Catalogues `folder` as a draft of the accession `reference`, and makes its previews. `actor`
    /// is the name that the log shows.
    ///
    /// `folder` may also be an archive, a disk image or `s3://BUCKET/PREFIX`. Its files are then
    /// copied into the store.
    ///
    /// It is safe to repeat, and to drop part-way: nothing changes until the version is complete.
    pub async fn ingest(
        &self,
        actor: &str,
        reference: &Reference,
        folder: impl AsRef<Path>,
        options: IngestOptions,
    ) -> Result<IngestSummary> {
        let mut request =
            IngestRequest::new(folder.as_ref(), Some(reference.clone())).map_err(Error::new)?;
        request.copy = options.copy;
        request.no_ocr = options.no_ocr;
        request.no_unpack = options.no_unpack;
        let title = options.title.filter(|title| !title.trim().is_empty());
        request.stated.title = title.map(LanguageMap::plain).unwrap_or_default();
        let outcome = (self.ingester)
            .ingest(actor, &request, &Progress::default(), &CancellationToken::new())
            .await
            .map_err(Error::new)?;
        Ok(IngestSummary {
            version: outcome.version,
            whole: outcome.whole,
            files: outcome.files,
            members: outcome.members,
            problems: outcome.problems,
        })
    }
}
