//! The size and the free space of a file system, and the reserve that suits it.

use std::{io, os::unix::fs::MetadataExt, path::Path};

const MB: u64 = 1 << 20;
/// Room for two segments of Postgres's write-ahead log.
const MIN_RESERVE: u64 = 32 * MB;
/// The private Postgres's `max_wal_size`.
const MAX_RESERVE: u64 = 2048 * MB;
const MAX_RESERVED_INODES: u64 = 2000;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Volume {
    device: u64,
    /// 0 where the file system does not say, as some FUSE mounts do not.
    pub total_bytes: u64,
    /// Without the blocks that only root may use, since Postgres never runs as root.
    pub free_bytes: u64,
    /// 0 where inodes are not limited.
    pub total_inodes: u64,
    pub free_inodes: u64,
}

/// Whether the volume that holds `path` has too little room for any work. False if that is unknown.
pub(crate) fn is_volume_full(path: &Path) -> bool {
    Volume::of(path).is_ok_and(|volume| volume.free_bytes < MB)
}

/// False if that is unknown.
pub(crate) fn is_same_volume(a: &Path, b: &Path) -> bool {
    matches!((Volume::of(a), Volume::of(b)), (Ok(a), Ok(b)) if a.device == b.device)
}

impl Volume {
    /// The volume that holds `path`, or would hold it if it were created.
    pub fn of(path: &Path) -> io::Result<Self> {
        let existing = path.ancestors().find_map(|path| Some((path, path.metadata().ok()?)));
        let (path, metadata) = existing.ok_or(io::ErrorKind::NotFound)?;
        let stat = rustix::fs::statvfs(path)?;
        Ok(Self {
            device: metadata.dev(),
            total_bytes: stat.f_blocks.saturating_mul(stat.f_frsize),
            free_bytes: stat.f_bavail.saturating_mul(stat.f_frsize),
            total_inodes: stat.f_files,
            free_inodes: stat.f_favail,
        })
    }

    /// The bytes to keep free: `configured_mb`, or else a tenth of the volume, within limits.
    pub fn reserved_bytes(&self, configured_mb: Option<u64>) -> u64 {
        match configured_mb {
            _ if self.total_bytes == 0 => 0,
            Some(megabytes) => megabytes.saturating_mul(MB),
            None => {
                (self.total_bytes / 10).clamp(MIN_RESERVE, MAX_RESERVE).min(self.total_bytes / 4)
            }
        }
    }

    /// Many small tiles can use up the inodes of a volume before its blocks.
    pub fn reserved_inodes(&self) -> u64 {
        (self.total_inodes / 20).min(MAX_RESERVED_INODES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_reserve_suits_small_and_large_volumes() {
        let reserve = |total_mb: u64, configured| {
            Volume { total_bytes: total_mb * MB, ..Volume::default() }.reserved_bytes(configured)
                / MB
        };
        let sizes = [0, 16, 200, 5000, 4_000_000];
        assert_eq!(sizes.map(|size| reserve(size, None)), [0, 4, 32, 500, 2048]);
        assert_eq!(sizes.map(|size| reserve(size, Some(100))), [0, 100, 100, 100, 100]);
    }
}
