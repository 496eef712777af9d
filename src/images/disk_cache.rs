//! The disk cache of pyramids and drawn images, which evicts the least recently used.
//! Files are written atomically, and any of them may be deleted at any time.

use std::{
    fs,
    fs::File,
    io,
    io::{Read, Write},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use parking_lot::Mutex;
use tempfile::NamedTempFile;
use walkdir::WalkDir;

use super::key::ImageKey;
use crate::model::Digest;

/// A file's modification time is when it was last used, to within this.
const LAST_USE_PRECISION: Duration = Duration::from_secs(1);
/// A temporary file older than this was left by a process that was killed.
const TEMP_FILE_MAX_AGE: Duration = Duration::from_secs(24 * 3600);
const TEMP_FILE_PREFIX: &str = "draft-";
const BLOCK_SIZE: u64 = 4096;

pub(super) struct DiskCache {
    folder: PathBuf,
    /// In bytes.
    capacity: u64,
    /// The total at the last scan, plus what this process has added. `None` before the first scan.
    used_bytes: Mutex<Option<u64>>,
}

impl DiskCache {
    pub(super) fn new(folder: PathBuf, capacity: u64) -> Self {
        Self { folder, capacity, used_bytes: Mutex::new(None) }
    }

    fn content_folder(&self, digest: Digest) -> PathBuf {
        self.folder.join(format!("{:02x}/{digest}", digest.0[0]))
    }

    fn path(&self, key: ImageKey) -> PathBuf {
        self.content_folder(key.content).join(key.to_string())
    }

    pub(super) fn open(&self, key: ImageKey) -> Option<File> {
        let file = File::open(self.path(key)).ok()?;
        // After a power cut, a file that was not yet flushed exists but is empty.
        let stat = file.metadata().ok().filter(|stat| stat.len() > 0)?;
        if age(&stat) > LAST_USE_PRECISION {
            // Best effort: at worst the file is evicted early.
            let _ = file.set_modified(SystemTime::now());
        }
        Some(file)
    }

    pub(super) fn read(&self, key: ImageKey) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(key)?.read_to_end(&mut bytes).ok().map(|_| bytes)
    }

    pub(super) fn write(&self, key: ImageKey, bytes: &[u8]) -> io::Result<()> {
        // One large picture must not evict everything else.
        if bytes.len() as u64 <= self.capacity / 4 {
            let mut temp_file = self.temp_file()?;
            temp_file.write_all(bytes)?;
            self.persist(key, temp_file)?;
        }
        Ok(())
    }

    pub(super) fn temp_file(&self) -> io::Result<NamedTempFile> {
        fs::create_dir_all(&self.folder)?;
        NamedTempFile::with_prefix_in(TEMP_FILE_PREFIX, &self.folder)
    }

    /// Moves a finished temporary file into the cache, and evicts others if the cache is full.
    pub(super) fn persist(&self, key: ImageKey, temp_file: NamedTempFile) -> io::Result<File> {
        let path = self.path(key);
        // The lock also keeps an eviction from removing the folder before the file is in it.
        let mut used_bytes = self.used_bytes.lock();
        fs::create_dir_all(self.content_folder(key.content))?;
        let file = temp_file.persist(&path)?;
        let length = file.metadata()?.len().next_multiple_of(BLOCK_SIZE);
        let new_total =
            used_bytes.map(|total| total + length).filter(|&total| total <= self.capacity);
        *used_bytes = Some(new_total.unwrap_or_else(|| self.evict(&path)));
        Ok(file)
    }

    pub(super) fn remove(&self, key: ImageKey) {
        // It may be gone already.
        let _ = fs::remove_file(self.path(key));
    }

    pub(super) fn remove_content(&self, digest: Digest) -> io::Result<()> {
        match fs::remove_dir_all(self.content_folder(digest)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            result => result,
        }
    }

    /// Scans the folder, which other processes also add to, and returns the bytes left in use.
    /// A full cache is reduced to four fifths of its capacity, so that scans stay rare.
    fn evict(&self, newest: &Path) -> u64 {
        let mut files = Vec::new();
        for entry in WalkDir::new(&self.folder).into_iter().flatten() {
            let Some(stat) = fs::symlink_metadata(entry.path()).ok().filter(fs::Metadata::is_file)
            else {
                continue;
            };
            if !entry.file_name().to_string_lossy().starts_with(TEMP_FILE_PREFIX) {
                let used_at = stat.modified().unwrap_or(SystemTime::UNIX_EPOCH);
                files.push((used_at, stat.len().next_multiple_of(BLOCK_SIZE), entry.into_path()));
            } else if age(&stat) > TEMP_FILE_MAX_AGE {
                // Best effort: the next scan tries again.
                let _ = fs::remove_file(entry.path());
            }
        }
        let mut used_bytes: u64 = files.iter().map(|(_, length, _)| length).sum();
        if used_bytes > self.capacity {
            files.sort_unstable();
            for (_, length, path) in files.iter().filter(|(_, _, path)| path != newest) {
                if used_bytes > self.capacity / 5 * 4 && fs::remove_file(path).is_ok() {
                    used_bytes -= length;
                    // Fails unless the folder is empty.
                    let _ = path.parent().map(fs::remove_dir);
                }
            }
        }
        used_bytes
    }
}

fn age(stat: &fs::Metadata) -> Duration {
    stat.modified().ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_files_are_evicted_first() {
        let folder = tempfile::tempdir().unwrap();
        let disk = DiskCache::new(folder.path().to_owned(), 5 * BLOCK_SIZE);
        let key = |n: u8| ImageKey { content: Digest([n; 32]), hash: [n; 16] };
        for n in 0..5 {
            disk.write(key(n), b"tile").unwrap();
            let used_at = SystemTime::now() - Duration::from_secs(100 - u64::from(n));
            disk.open(key(n)).unwrap().set_modified(used_at).unwrap();
        }
        assert_eq!(disk.read(key(0)).unwrap(), b"tile");
        disk.write(key(5), b"tile").unwrap();

        let remaining: Vec<u8> = (0..6).filter(|&n| disk.path(key(n)).exists()).collect();
        assert_eq!(remaining, [0, 3, 4, 5]);
    }
}
