//! A first walk that opens no file. It sizes the work, and often shows that there is none.

use std::io;

use sha2::{Digest as _, Sha256};

use super::Crawl;
use crate::model::{Digest, Entry, EntryKind, Stat};

#[derive(Debug, Clone, Copy)]
pub(super) struct Survey {
    pub entries: u64,
    pub bytes: u64,
    /// Whether any file is to be shown.
    pub has_files: bool,
    /// Of every name, size, time and inode, and of `context`.
    pub surface: Digest,
}

impl Crawl {
    pub(super) fn survey(&self, context: &[u8]) -> io::Result<Survey> {
        let (mut entries, mut bytes, mut has_files) = (0, 0, false);
        let mut surface = Sha256::new().chain_update(context);
        for found in self.walk()? {
            let entry = found?.entry;
            self.check_cancelled()?;
            self.progress.advance(1, 0);
            entries += 1;
            bytes += entry.size().unwrap_or(0);
            has_files |= entry.kind == EntryKind::File && entry.left_out.is_none();
            describe(&mut surface, &entry);
            if let Some(Stat { changed, inode, .. }) =
                entry.stat.filter(|_| entry.kind == EntryKind::File)
            {
                surface.update(changed.seconds.to_le_bytes());
                surface.update(changed.nanos.to_le_bytes());
                surface.update(inode.to_le_bytes());
            }
        }
        Ok(Survey { entries, bytes, has_files, surface: Digest(surface.finalize().into()) })
    }
}

/// Adds what a copy of the source would have in common with it, short of the bytes.
pub(super) fn describe(hash: &mut Sha256, entry: &Entry) {
    hash.update(entry.id.0);
    hash.update(entry.kind.as_str());
    hash.update(entry.left_out.map_or("", |reason| reason.as_str()));
    if let Some(stat) = entry.stat.filter(|_| entry.kind == EntryKind::File) {
        hash.update(stat.size.to_le_bytes());
        hash.update(stat.modified.seconds.to_le_bytes());
    }
}
