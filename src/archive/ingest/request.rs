//! What an ingest is asked to do, and the checks on that.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{
    archive::{
        error::RequestError,
        originals::needs_staging,
        real_path::real_path,
        staging::{require_package, without_package_extensions},
    },
    config::{AppConfig, S3Address, StoreLocation},
    model::{Description, Problem, ProblemKind, Reference, Version, display_name},
};

/// Queued ingests are stored as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct IngestRequest {
    /// A folder, a package or `s3://BUCKET/PREFIX`.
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
    /// An ingest of `source` that does not publish, under `reference` or else the source's name.
    pub fn new(source: &Path, reference: Option<Reference>) -> Result<Self, RequestError> {
        let address = S3Address::parse(source).map_err(RequestError::Invalid)?;
        let from_name = || {
            default_reference(source, address.as_ref()).parse().map_err(|error| {
                RequestError::Invalid(format!(
                    "the source's name cannot be the reference, so give one: {error}"
                ))
            })
        };
        Ok(Self {
            reference: reference.map_or_else(from_name, Ok)?,
            source: address.map_or_else(|| source.to_owned(), |it| it.to_path()),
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

    /// Refuses a source that is neither a folder, a package nor an address in S3, or that fonds
    /// would write into. Call it before the data directory is created. It asks nothing of S3.
    pub(crate) fn validate(&self, config: &AppConfig) -> Result<(), RequestError> {
        if let Some(address) = S3Address::parse(&self.source).map_err(RequestError::Invalid)? {
            return validate_address(&address, &config.store);
        }
        let source = self.source.canonicalize().map_err(|it| self.unreadable_source_error(&it))?;
        let store = match &config.store {
            StoreLocation::Folder(dir) => Some(("store", "--store", dir)),
            StoreLocation::S3 { .. } => None,
        };
        let mut own_dirs = store
            .map(|(.., dir)| dir.clone())
            .into_iter()
            .chain([config.cache_dir(), config.staging_dir()]);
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
        if source.is_dir() { Ok(()) } else { require_package(&self.source, config) }
    }

    /// The files of a package or of a source in S3 are served from copies.
    pub(super) fn with_copies_if_staged(self) -> Self {
        Self { copy: self.copy || needs_staging(&self.source), ..self }
    }

    pub(super) fn absolute_source(&self) -> PathBuf {
        let absolute = std::path::absolute(&self.source).ok();
        absolute
            .filter(|_| !S3Address::is_meant(&self.source))
            .unwrap_or_else(|| self.source.clone())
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
        RequestError::Conflict(format!("cannot read the source {}: {error}", self.source.display()))
    }
}

/// The last name in `source`, without the extensions of a package.
fn default_reference(source: &Path, address: Option<&S3Address>) -> String {
    let absolute = source.file_name().is_none().then(|| source.canonicalize().ok()).flatten();
    let local = absolute.as_deref().unwrap_or(source).file_name().unwrap_or_default();
    let name = address.map_or(local.as_encoded_bytes(), |it| it.name().as_bytes());
    let may_be_package = address.map_or_else(|| source.is_file(), |it| !it.key.is_empty());
    display_name(if may_be_package { without_package_extensions(name) } else { name })
}

fn validate_address(source: &S3Address, store: &StoreLocation) -> Result<(), RequestError> {
    let StoreLocation::S3 { bucket, prefix } = store else { return Ok(()) };
    let store = S3Address { bucket: bucket.clone(), key: prefix.clone() };
    if source.is_within(&store) || store.is_within(source) {
        return Err(RequestError::Invalid(format!(
            "{source} overlaps the store {store}, which cannot be a source"
        )));
    }
    Ok(())
}
