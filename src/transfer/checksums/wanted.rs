//! Which checksums the crawl must compute for each file.

use crate::{
    model::{Algorithm, RawPath},
    transfer::by_folder::ByFolder,
};

/// A bag's algorithms are wanted only inside it, so adding a bag to a source does not make the
/// other files be read again.
#[derive(Debug, Default)]
pub(crate) struct WantedChecksums {
    everywhere: Vec<Algorithm>,
    /// By paths that are relative to the arrangement.
    inside: ByFolder<Vec<Algorithm>>,
}

impl WantedChecksums {
    pub(in crate::transfer) fn new(everywhere: Vec<Algorithm>) -> Self {
        Self { everywhere, inside: ByFolder::default() }
    }

    /// `folder` is relative to the top of the source.
    pub(in crate::transfer) fn add(
        &mut self,
        folder: &RawPath,
        arrangement: &RawPath,
        algorithms: impl Iterator<Item = Algorithm>,
    ) {
        let folder = folder.strip_prefix(arrangement).unwrap_or_default();
        // SHA-256 is every file's digest anyway.
        let others = algorithms.filter(|&algorithm| algorithm != Algorithm::Sha256);
        self.inside.get_or_default(&folder).extend(others);
    }

    /// For the entry at `path`.
    pub fn of(&self, path: &RawPath) -> Vec<Algorithm> {
        let inside = self.inside.along(path).flatten();
        let mut algorithms = Vec::from_iter(self.everywhere.iter().chain(inside).copied());
        algorithms.sort();
        algorithms.dedup();
        algorithms
    }
}
