//! Keeps pyramids and drawn images on disk within a limit, dropping what was used longest ago.
//! A file appears whole or not at all, and any may be deleted at any time.

use std::{
    fs::{
        File, {self},
    },
    io::{
        Read, Write, {self},
    },
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use parking_lot::Mutex;
use tempfile::NamedTempFile;
use walkdir::WalkDir;

use super::Key;
use crate::model::Digest;

/// A file's modification time is when it was last used, to within this.
const USE_PRECISION: Duration = Duration::from_secs(1);
/// A draft older than this was left by a process that was killed.
const DRAFT_LIFE: Duration = Duration::from_secs(24 * 3600);
const DRAFT_PREFIX: &str = "draft-";
const BLOCK: u64 = 4096;

pub struct Disk {
    folder: PathBuf,
    limit: u64,
    /// As last counted, plus what this process has added. `None` before the first count.
    used: Mutex<Option<u64>>,
}

impl Disk {
    pub fn new(folder: PathBuf, limit: u64) -> Self {
        Self { folder, limit, used: Mutex::new(None) }
    }

    fn folder_of(&self, digest: Digest) -> PathBuf {
        self.folder.join(format!("{:02x}/{digest}", digest.0[0]))
    }

    fn path(&self, key: Key) -> PathBuf {
        self.folder_of(key.content).join(key.to_string())
    }

    pub fn open(&self, key: Key) -> Option<File> {
        let file = File::open(self.path(key)).ok()?;
        // After a power cut a file that was not yet written out is there, but empty.
        let found = file.metadata().ok().filter(|found| found.len() > 0)?;
        if age(&found) > USE_PRECISION {
            let _best_effort = file.set_modified(SystemTime::now());
        }
        Some(file)
    }

    pub fn read(&self, key: Key) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(key)?.read_to_end(&mut bytes).ok().map(|_| bytes)
    }

    pub fn write(&self, key: Key, bytes: &[u8]) -> io::Result<()> {
        // One large answer must not push out everything else.
        if bytes.len() as u64 <= self.limit / 4 {
            let mut draft = self.draft()?;
            draft.write_all(bytes)?;
            self.keep(key, draft)?;
        }
        Ok(())
    }

    pub fn draft(&self) -> io::Result<NamedTempFile> {
        fs::create_dir_all(&self.folder)?;
        NamedTempFile::with_prefix_in(DRAFT_PREFIX, &self.folder)
    }

    pub fn keep(&self, key: Key, draft: NamedTempFile) -> io::Result<File> {
        let path = self.path(key);
        // Also keeps an eviction from removing the folder between these two steps.
        let mut used = self.used.lock();
        fs::create_dir_all(self.folder_of(key.content))?;
        let file = draft.persist(&path)?;
        let length = file.metadata()?.len().next_multiple_of(BLOCK);
        let sum = used.map(|used| used + length).filter(|&used| used <= self.limit);
        *used = Some(sum.unwrap_or_else(|| self.evict(&path)));
        Ok(file)
    }

    pub fn remove(&self, key: Key) {
        let _already_gone = fs::remove_file(self.path(key));
    }

    pub fn forget(&self, digest: Digest) -> io::Result<()> {
        match fs::remove_dir_all(self.folder_of(digest)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }

    /// Counts what is there, which other processes add to as well, and returns what is left.
    /// It frees a fifth more than it must, so that counting stays rare.
    fn evict(&self, newest: &Path) -> u64 {
        let mut files = Vec::new();
        for entry in WalkDir::new(&self.folder).into_iter().flatten() {
            let Some(found) = fs::symlink_metadata(entry.path()).ok().filter(fs::Metadata::is_file)
            else {
                continue;
            };
            if !entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX) {
                let used_at = found.modified().unwrap_or(SystemTime::UNIX_EPOCH);
                files.push((used_at, found.len().next_multiple_of(BLOCK), entry.into_path()));
            } else if age(&found) > DRAFT_LIFE {
                let _best_effort = fs::remove_file(entry.path());
            }
        }
        let mut used: u64 = files.iter().map(|(_, length, _)| length).sum();
        if used > self.limit {
            files.sort_unstable();
            for (_, length, path) in files.iter().filter(|(_, _, path)| path != newest) {
                if used > self.limit / 5 * 4 && fs::remove_file(path).is_ok() {
                    used -= length;
                    let _unless_in_use = path.parent().map(fs::remove_dir);
                }
            }
        }
        used
    }
}

fn age(found: &fs::Metadata) -> Duration {
    found.modified().ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_used_longest_ago_goes_first() {
        let folder = tempfile::tempdir().unwrap();
        let disk = Disk::new(folder.path().to_owned(), 5 * BLOCK);
        let key = |n: u8| Key { content: Digest([n; 32]), name: [n; 16] };
        for n in 0..5 {
            disk.write(key(n), b"tile").unwrap();
            let then = SystemTime::now() - Duration::from_secs(100 - u64::from(n));
            disk.open(key(n)).unwrap().set_modified(then).unwrap();
        }
        assert_eq!(disk.read(key(0)).unwrap(), b"tile");
        disk.write(key(5), b"tile").unwrap();

        let kept: Vec<u8> = (0..6).filter(|&n| disk.path(key(n)).exists()).collect();
        assert_eq!(kept, [0, 3, 4, 5]);
    }
}
