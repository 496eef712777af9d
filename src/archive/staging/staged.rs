//! A source that lies in a staging folder, with what went wrong or was changed on the way there.

use std::{
    collections::HashMap,
    ffi::OsStr,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::directory::StagingDir;
use crate::{
    archive::{blocking::blocking, error::Result},
    model::{Digest, Problem, ProblemKind, RawPath},
};

/// Its folder is deleted when it is dropped.
pub(in crate::archive) struct StagedSource {
    /// The package's path, or the address in S3.
    pub source: PathBuf,
    /// The folder to read in its place.
    pub folder: PathBuf,
    /// The content of each object from S3, by the object's fingerprint.
    pub objects: HashMap<Digest, Digest>,
    pub(super) notes: Vec<Note>,
    /// The path of `folder` in the package.
    wrapper: RawPath,
    _dir: Arc<StagingDir>,
}

/// A problem, before it is known which folder its path will be relative to.
pub(super) struct Note {
    /// From the top of the source. `None` for the source as a whole.
    path: Option<RawPath>,
    kind: ProblemKind,
    is_renaming: bool,
    message: String,
}

impl Note {
    pub fn at(path: RawPath, kind: ProblemKind, message: impl Into<String>) -> Self {
        Self { path: Some(path), ..Self::general(kind, message) }
    }

    pub fn general(kind: ProblemKind, message: impl Into<String>) -> Self {
        Self { path: None, kind, is_renaming: false, message: message.into() }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::general(ProblemKind::Warning, message)
    }

    pub fn renamed(path: RawPath, message: String) -> Self {
        Self { is_renaming: true, ..Self::at(path, ProblemKind::Warning, message) }
    }
}

impl StagedSource {
    pub(super) fn new(
        dir: Arc<StagingDir>,
        source: &Path,
        folder: PathBuf,
        notes: Vec<Note>,
    ) -> Self {
        let source = source.to_owned();
        Self { source, folder, objects: HashMap::new(), notes, wrapper: RawPath::root(), _dir: dir }
    }

    /// Makes the top folder `name` the source.
    pub(super) fn look_through(&mut self, name: &[u8]) {
        self.folder.push(OsStr::from_bytes(name));
        self.wrapper = self.wrapper.join(name);
    }

    /// Where the source `may_restrict` files by name, a renamed file would escape that, so staff
    /// must look at it.
    pub fn problems(&self, arrangement: &RawPath, may_restrict: bool) -> Vec<Problem> {
        let shown = arrangement.resolve(&self.wrapper);
        let problem = |Note { path, kind, is_renaming, message }: &Note| {
            let path = path.as_ref().map_or(RawPath::root(), |path| path.relative_to(&shown));
            if *is_renaming && may_restrict {
                let message = format!(
                    "{message}, and what the transfer says of that name is not applied to it: \
                     decide on access by hand"
                );
                return Problem::new(&path, ProblemKind::Restriction, message);
            }
            Problem::new(&path, *kind, message)
        };
        self.notes.iter().map(problem).collect()
    }

    /// As dropping it, but off the async runtime.
    pub async fn remove(self) -> Result<()> {
        blocking(move || drop(self)).await
    }
}
