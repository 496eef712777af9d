//! What an ingest is asked to do, and the checks on that.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{
    archive::{error::RequestError, real_path::real_path},
    config::{AppConfig, StoreLocation},
    model::{Description, Problem, ProblemKind, Reference, Version, display_name},
};

/// Queued ingests are stored as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct IngestRequest {
    pub source: PathBuf,
    pub reference: Reference,
    /// A description of the whole accession, such as its label. Later ingests keep the fields that
    /// they do not set.
    pub stated: Description,
    /// A table of descriptions from outside the source.
    pub sheet: Option<PathBuf>,
    pub publish: bool,
    pub copy: bool,
    /// Whether a failed preview keeps the version from being published.
    pub strict: bool,
    /// Lets a source with no files replace a version that has some.
    pub allow_empty: bool,
    #[serde(default)]
    pub no_ocr: bool,
    #[serde(default)]
    pub no_unpack: bool,
}

impl IngestRequest {
    /// An ingest of `source` that does not publish, under `reference` or else the folder's name.
    pub fn new(source: &Path, reference: Option<Reference>) -> Result<Self, RequestError> {
        let from_folder_name = || {
            let absolute =
                source.file_name().is_none().then(|| source.canonicalize().ok()).flatten();
            let name = absolute.as_deref().unwrap_or(source).file_name().unwrap_or_default();
            display_name(name.as_encoded_bytes()).parse().map_err(|error| {
                RequestError::Invalid(format!(
                    "the folder's name cannot be the reference, so give one: {error}"
                ))
            })
        };
        Ok(Self {
            source: source.to_owned(),
            reference: reference.map_or_else(from_folder_name, Ok)?,
            stated: Description::default(),
            sheet: None,
            publish: false,
            copy: false,
            strict: false,
            allow_empty: false,
            no_ocr: false,
            no_unpack: false,
        })
    }

    /// Refuses a source that is no folder, or that fonds would write into. Call it before the data
    /// directory is created.
    pub(crate) fn validate(&self, config: &AppConfig) -> Result<(), RequestError> {
        let source = self.source.canonicalize().map_err(|it| self.unreadable_source_error(&it))?;
        if !source.is_dir() {
            return Err(RequestError::Invalid(format!(
                "{} is not a folder: put it in one, and ingest that",
                self.source.display()
            )));
        }
        let store = match &config.store {
            StoreLocation::Folder(dir) => Some(("store", "--store", dir)),
            StoreLocation::S3 { .. } => None,
        };
        let mut own_dirs =
            store.map(|(.., dir)| dir.clone()).into_iter().chain([config.cache_dir()]);
        if own_dirs.any(|dir| source.starts_with(real_path(&dir))) {
            return Err(RequestError::Invalid("the store and the cache cannot be a source".into()));
        }
        for (name, flag, dir) in
            [("data directory", "--data-dir", &config.data_dir)].into_iter().chain(store)
        {
            if real_path(dir).starts_with(&source) {
                return Err(RequestError::Invalid(format!(
                    "the {name} {} lies inside the source, which must not change: choose another with {flag}",
                    dir.display()
                )));
            }
        }
        Ok(())
    }

    /// Whether `problem` keeps this ingest from counting as whole.
    pub(super) fn is_blocked_by(&self, problem: &Problem) -> bool {
        problem.kind.blocks_publishing() || (self.strict && problem.kind == ProblemKind::Preview)
    }

    pub(super) fn empty_source_error(&self, latest: &Version) -> RequestError {
        RequestError::Conflict(format!(
            "{} holds no files, but version {} of {} does. Is its disk mounted? \
             To replace the accession with an empty one, use --allow-empty",
            self.source.display(),
            latest.number,
            self.reference
        ))
    }

    pub(super) fn unreadable_source_error(&self, error: &std::io::Error) -> RequestError {
        RequestError::Conflict(format!("cannot read the folder {}: {error}", self.source.display()))
    }
}
