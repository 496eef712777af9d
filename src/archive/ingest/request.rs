//! What an ingest is asked to do, and what it answers.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{
    archive::Refused,
    config::{Config, StoreLocation},
    model::{Description, Problem, ProblemKind, Reference, Version, display_name},
};

/// Queued ingests are stored as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub source: PathBuf,
    pub reference: Reference,
    /// Of the whole accession, such as its label. Later ingests keep what they do not restate.
    pub stated: Description,
    /// A table of descriptions from outside the source.
    pub sheet: Option<PathBuf>,
    pub publish: bool,
    pub copy: bool,
    /// A failed preview then keeps the version from being published.
    pub strict: bool,
    /// Lets a source with no files replace a version that has some.
    pub allow_empty: bool,
}

impl Request {
    /// A draft of `source`, under `reference` or else the folder's name.
    pub fn new(source: &Path, reference: Option<Reference>) -> Result<Self, Refused> {
        let named = || {
            let absolute =
                source.file_name().is_none().then(|| source.canonicalize().ok()).flatten();
            let name = absolute.as_deref().unwrap_or(source).file_name().unwrap_or_default();
            display_name(name.as_encoded_bytes()).parse().map_err(|why| {
                Refused::Invalid(format!(
                    "the folder's name cannot be the reference, so give one: {why}"
                ))
            })
        };
        Ok(Self {
            source: source.to_owned(),
            reference: reference.map_or_else(named, Ok)?,
            stated: Description::default(),
            sheet: None,
            publish: false,
            copy: false,
            strict: false,
            allow_empty: false,
        })
    }

    /// Refuses a source that we would write into. Call it before the data directory is made.
    pub fn check(&self, config: &Config) -> Result<(), Refused> {
        let unreadable = |error| self.unreadable(&error);
        let source = self.source.canonicalize().map_err(unreadable)?;
        if !source.is_dir() {
            let message = format!(
                "{} is not a folder: put it in one, and ingest that",
                self.source.display()
            );
            return Err(Refused::Invalid(message));
        }
        let store = match &config.store {
            StoreLocation::Folder(dir) => Some(("store", "--store", dir)),
            StoreLocation::S3 { .. } => None,
        };
        let derived = store.map(|(.., dir)| dir.clone()).into_iter().chain([config.cache_dir()]);
        if derived.into_iter().any(|dir| source.starts_with(real_path(&dir))) {
            return Err(Refused::Invalid("the store and the cache cannot be a source".into()));
        }
        for (what, flag, dir) in
            [("data directory", "--data-dir", &config.data_dir)].into_iter().chain(store)
        {
            if real_path(dir).starts_with(&source) {
                return Err(Refused::Invalid(format!(
                    "the {what} {} lies inside the source, which must not change: choose another with {flag}",
                    dir.display()
                )));
            }
        }
        Ok(())
    }

    /// Whether `problem` keeps this ingest from counting as whole.
    pub(super) fn is_spoilt_by(&self, problem: &Problem) -> bool {
        problem.kind.is_grave() || (self.strict && problem.kind == ProblemKind::Preview)
    }

    pub(super) fn emptied(&self, latest: &Version) -> Refused {
        Refused::Conflict(format!(
            "{} holds no files, but version {} of {} does. Is its disk mounted? \
             To replace the accession with an empty one, use --allow-empty",
            self.source.display(),
            latest.number,
            self.reference
        ))
    }

    pub(super) fn unreadable(&self, error: &std::io::Error) -> Refused {
        Refused::Conflict(format!("cannot read the folder {}: {error}", self.source.display()))
    }
}

/// Where `path` is or would be made, with links resolved as far as it exists.
pub(in crate::archive) fn real_path(path: &Path) -> PathBuf {
    let mut real = std::env::current_dir().unwrap_or_default();
    for component in path.components() {
        match component {
            std::path::Component::ParentDir => drop(real.pop()),
            step => real.push(step),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = IngestResult)]
pub struct Outcome {
    #[schema(value_type = String)]
    pub reference: Reference,
    /// It stays the same when nothing has changed.
    pub version: i32,
    /// Whether the public sees this version.
    pub published: bool,
    /// False when something could not be read or verified, or with `strict` a preview failed.
    pub whole: bool,
    pub manifest: String,
    /// `files`, `folders` and `bytes` do not count what is left out.
    pub files: u64,
    pub folders: u64,
    pub bytes: u64,
    pub left_out: u64,
    /// Files, compared with the version before.
    pub added: i64,
    pub changed: i64,
    pub removed: i64,
    pub problems: Vec<Problem>,
}
