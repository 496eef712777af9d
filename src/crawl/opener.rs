//! Opens one file after another by the paths that the catalogue has for them.

use std::{fs::File, io};

use super::{Folder, Found, Hashed, Source, hash};
use crate::model::{Algorithm, ProblemKind, RawPath};

/// Keeps the last folder open, since the next file is most often beside the last.
#[derive(Debug, Clone)]
pub struct Opener {
    source: Source,
    arrangement: RawPath,
    last: Option<(RawPath, Folder)>,
}

impl Opener {
    pub fn new(source: &Source, arrangement: &RawPath) -> Self {
        Self { source: source.clone(), arrangement: arrangement.clone(), last: None }
    }

    pub fn open(&mut self, path: &RawPath) -> io::Result<File> {
        let parent = path.parent().unwrap_or_default();
        let folder = match self.last.take() {
            Some((last, folder)) if last == parent => folder,
            _ => self.source.folder(&parent.resolve(&self.arrangement))?,
        };
        self.last.insert((parent, folder)).1.file(path.name())
    }

    /// Hashes the file that `found` names and fills its entry in, or records why it could not.
    /// Returns the open file if it was read.
    pub fn read(
        &mut self,
        found: &mut Found,
        algorithms: &[Algorithm],
        each: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Option<File> {
        let opened = self.open(&found.entry.path);
        match opened.and_then(|file| Ok((hash(&file, algorithms, each)?, file))) {
            Ok((Some(Hashed { stat, digest, checksums }), file)) => {
                found.entry.stat = Some(stat);
                found.entry.digest = Some(digest);
                found.entry.checksums = checksums;
                return Some(file);
            }
            Ok((None, _)) => found.fail(ProblemKind::Changed, "changed while it was read".into()),
            Err(error) => found.fail_to_read(&error),
        }
        None
    }
}
