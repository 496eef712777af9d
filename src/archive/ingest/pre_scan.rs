//! A first walk that opens no file. It sizes the work, and often shows that nothing has changed.

use std::io;

use sha2::{Digest as _, Sha256};

use super::crawler::Crawler;
use crate::{
    model::{Digest, Entry, EntryKind, Stat},
    transfer::PackageMarkers,
};

#[derive(Debug)]
pub(super) struct PreScan {
    pub entries: u64,
    pub bytes: u64,
    /// Whether there is any file that is not left out.
    pub has_files: bool,
    /// Of every name, size, time and inode, and of the ingest's options.
    pub stat_hash: Digest,
    pub markers: PackageMarkers,
}

impl PreScan {
    pub fn run(crawler: &Crawler, options: &[u8]) -> io::Result<Self> {
        let mut entries = 0;
        let mut bytes = 0;
        let mut has_files = false;
        let mut markers = PackageMarkers::default();
        let mut hasher = Sha256::new().chain_update(options);
        for item in crawler.walk()? {
            let entry = item?.entry;
            crawler.check_cancelled()?;
            crawler.progress.advance(1, 0);
            entries += 1;
            bytes += entry.size().unwrap_or(0);
            has_files |= entry.kind == EntryKind::File && entry.left_out.is_none();
            markers.observe(&entry);
            hash_metadata(&mut hasher, &entry);
            if let Some(Stat { changed, inode, .. }) =
                entry.stat.filter(|_| entry.kind == EntryKind::File)
            {
                hasher.update(changed.seconds.to_le_bytes());
                hasher.update(changed.nanos.to_le_bytes());
                hasher.update(inode.to_le_bytes());
            }
        }
        Ok(Self { entries, bytes, has_files, stat_hash: Digest(hasher.finalize().into()), markers })
    }
}

/// Hashes the metadata that survives copying the source: not the inode or the change time.
pub(super) fn hash_metadata(hasher: &mut Sha256, entry: &Entry) {
    hasher.update(entry.id.0);
    hasher.update(entry.kind.as_str());
    hasher.update(entry.left_out.map_or("", |reason| reason.as_str()));
    if let Some(stat) = entry.stat.filter(|_| entry.kind == EntryKind::File) {
        hasher.update(stat.size.to_le_bytes());
        hasher.update(stat.modified.seconds.to_le_bytes());
    }
}
