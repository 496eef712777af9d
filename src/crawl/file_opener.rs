//! Opens a sequence of files by their catalogue paths.

use std::{fs::File, io};

use super::{FileHashes, Source, SourceFolder, WalkedEntry, hash_file};
use crate::model::{Algorithm, ProblemKind, RawPath};

/// Caches the last open folder, since consecutive files usually share one.
#[derive(Debug, Clone)]
pub struct FileOpener {
    source: Source,
    arrangement: RawPath,
    last_folder: Option<(RawPath, SourceFolder)>,
}

impl FileOpener {
    pub fn new(source: &Source, arrangement: &RawPath) -> Self {
        Self { source: source.clone(), arrangement: arrangement.clone(), last_folder: None }
    }

    pub fn open(&mut self, path: &RawPath) -> io::Result<File> {
        let parent = path.parent().unwrap_or_default();
        let folder = match self.last_folder.take() {
            Some((path_of_last, folder)) if path_of_last == parent => folder,
            _ => self.source.folder(&parent.resolve(&self.arrangement))?,
        };
        self.last_folder.insert((parent, folder)).1.file(path.name())
    }

    /// Hashes the file of `walked` and fills in its entry, or records the problem. Returns the open
    /// file if it was read.
    pub(crate) fn hash_entry(
        &mut self,
        walked: &mut WalkedEntry,
        algorithms: &[Algorithm],
        on_chunk: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Option<File> {
        let opened = self.open(&walked.entry.path);
        match opened.and_then(|file| Ok((hash_file(&file, algorithms, on_chunk)?, file))) {
            Ok((Some(FileHashes { stat, digest, checksums }), file)) => {
                walked.entry.stat = Some(stat);
                walked.entry.digest = Some(digest);
                walked.entry.checksums = checksums;
                return Some(file);
            }
            Ok((None, _)) => {
                walked.mark_failed(ProblemKind::Changed, "changed while it was read".into())
            }
            Err(error) => walked.mark_unreadable(&error),
        }
        None
    }
}
