//! Lists the files of a cache folder in the order in which they are evicted. Other processes add
//! and delete files meanwhile.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use walkdir::WalkDir;

/// Starts the name of a file that is still being written.
pub(crate) const TEMP_FILE_PREFIX: &str = "draft-";
/// A temporary file older than this was left by a process that was killed.
const TEMP_FILE_MAX_AGE: Duration = Duration::from_secs(24 * 3600);
pub(crate) const BLOCK_SIZE: u64 = 4096;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CachedFile {
    used_at: SystemTime,
    /// Rounded up to whole blocks.
    pub bytes: u64,
    pub path: PathBuf,
}

impl CachedFile {
    /// Deletes the file, and its folder if that is then empty. Returns whether it did.
    pub fn evict(&self) -> bool {
        let is_removed = fs::remove_file(&self.path).is_ok();
        // Fails unless the folder is empty.
        let _ = self.path.parent().map(fs::remove_dir);
        is_removed
    }
}

/// The finished files, least recently used first. Deletes abandoned temporary files on the way.
pub(crate) fn list_cached_files(folder: &Path) -> Vec<CachedFile> {
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).into_iter().flatten() {
        let Some(stat) = fs::symlink_metadata(entry.path()).ok().filter(fs::Metadata::is_file)
        else {
            continue;
        };
        if !entry.file_name().to_string_lossy().starts_with(TEMP_FILE_PREFIX) {
            let used_at = stat.modified().unwrap_or(SystemTime::UNIX_EPOCH);
            let bytes = stat.len().next_multiple_of(BLOCK_SIZE);
            files.push(CachedFile { used_at, bytes, path: entry.into_path() });
        } else if age(&stat) > TEMP_FILE_MAX_AGE {
            // Best effort: the next scan tries again.
            let _ = fs::remove_file(entry.path());
        }
    }
    files.sort_unstable();
    files
}

/// The time since the file was last modified.
pub(crate) fn age(stat: &fs::Metadata) -> Duration {
    stat.modified().ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}
