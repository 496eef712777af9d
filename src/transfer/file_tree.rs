//! The files that bags and transfers are read from: those of a source, or the members of its
//! containers.

use std::{fs::File, io, path::Path};

use crate::{
    crawl::{FolderEntry, Source},
    model::RawPath,
};

/// Paths are relative to the top of the source.
pub(crate) trait FileTree {
    /// Where the source is. A table may give paths that start with it.
    fn path(&self) -> &Path;

    fn list(&self, folder: &RawPath) -> io::Result<Vec<FolderEntry>>;

    fn file(&self, path: &RawPath) -> io::Result<File>;
}

impl FileTree for Source {
    fn path(&self) -> &Path {
        Source::path(self)
    }

    fn list(&self, folder: &RawPath) -> io::Result<Vec<FolderEntry>> {
        self.folder(folder)?.list()
    }

    fn file(&self, path: &RawPath) -> io::Result<File> {
        Source::file(self, path)
    }
}
