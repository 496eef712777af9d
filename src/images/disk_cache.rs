//! The disk cache of pyramids and drawn images, which evicts the least recently used.
//! Files are written atomically, and any of them may be deleted at any time.

use std::{
    fs,
    fs::File,
    io,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use parking_lot::Mutex;
use tempfile::NamedTempFile;

use super::key::ImageKey;
use crate::{
    disk::{BLOCK_SIZE, Reserve, TEMP_FILE_PREFIX, age, create_private_dir, list_cached_files},
    model::Digest,
};

/// A file's modification time is when it was last used, to within this.
const LAST_USE_PRECISION: Duration = Duration::from_secs(1);
/// Writes above this size take turns, so that two cannot both count on the same free space.
const LARGE_WRITE_BYTES: u64 = 1 << 20;

pub(super) struct DiskCache {
    folder: PathBuf,
    /// In bytes.
    capacity: u64,
    /// The total at the last scan, plus what this process has added. `None` before the first scan.
    used_bytes: Mutex<Option<u64>>,
    reserve: Reserve,
    large_write: Mutex<()>,
}

impl DiskCache {
    pub(super) fn new(folder: PathBuf, capacity: u64, reserve: Reserve) -> Self {
        Self {
            folder,
            capacity,
            used_bytes: Mutex::new(None),
            reserve,
            large_write: Mutex::new(()),
        }
    }

    /// `None` until this process has written to the cache, which is when it first measures it.
    pub(super) fn used_bytes(&self) -> Option<u64> {
        // The lock is held during a scan, which a request must not wait for.
        *self.used_bytes.try_lock()?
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

    pub(super) fn write(&self, key: ImageKey, bytes: &[u8]) -> io::Result<()> {
        // One large picture must not evict everything else.
        if bytes.len() as u64 <= self.capacity / 4 {
            self.copy_in(key, bytes, bytes.len() as u64)?;
        }
        Ok(())
    }

    /// Caches the `length` bytes of `input`. Fails if they would use the reserve of free space.
    pub(super) fn copy_in(
        &self,
        key: ImageKey,
        mut input: impl io::Read,
        length: u64,
    ) -> io::Result<File> {
        let _turn = (length > LARGE_WRITE_BYTES).then(|| self.large_write.lock());
        self.reserve.make_room(&self.folder, length)?;
        let mut temp_file = self.temp_file()?;
        io::copy(&mut input, temp_file.as_file_mut())?;
        self.persist(key, temp_file)
    }

    /// Runs `work`, which fills a temporary file, and drops it if it reaches the reserve.
    pub(super) async fn watch_reserve<T>(&self, work: impl Future<Output = T>) -> io::Result<T> {
        self.reserve.watch(&self.folder, work).await
    }

    pub(super) fn temp_file(&self) -> io::Result<NamedTempFile> {
        create_private_dir(&self.folder)?;
        NamedTempFile::with_prefix_in(TEMP_FILE_PREFIX, &self.folder)
    }

    /// Moves a finished temporary file into the cache, and evicts others if the cache is full.
    pub(super) fn persist(&self, key: ImageKey, temp_file: NamedTempFile) -> io::Result<File> {
        let path = self.path(key);
        // The lock also keeps an eviction from removing the folder before the file is in it.
        let mut used_bytes = self.used_bytes.lock();
        let folder = self.content_folder(key.content);
        create_private_dir(&folder)?;
        let file = temp_file.persist(&path).or_else(|failed| {
            // An eviction by another process, or for the reserve, may have removed the folder.
            create_private_dir(&folder)?;
            failed.file.persist(&path).map_err(io::Error::from)
        })?;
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
        let files = list_cached_files(&self.folder);
        let mut used_bytes: u64 = files.iter().map(|file| file.bytes).sum();
        if used_bytes > self.capacity {
            for file in files.iter().filter(|file| file.path != newest) {
                if used_bytes > self.capacity / 5 * 4 && file.evict() {
                    used_bytes -= file.bytes;
                }
            }
        }
        used_bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_files_are_evicted_first() {
        let folder = tempfile::tempdir().unwrap();
        let reserve = Reserve::with_cache(Some(0), folder.path().to_owned());
        let disk = DiskCache::new(folder.path().to_owned(), 5 * BLOCK_SIZE, reserve);
        let key = |n: u8| ImageKey { content: Digest([n; 32]), hash: [n; 16] };
        for n in 0..5 {
            disk.write(key(n), b"tile").unwrap();
            let used_at = SystemTime::now() - Duration::from_secs(100 - u64::from(n));
            disk.open(key(n)).unwrap().set_modified(used_at).unwrap();
        }
        assert_eq!(io::read_to_string(disk.open(key(0)).unwrap()).unwrap(), "tile");
        disk.write(key(5), b"tile").unwrap();

        let remaining: Vec<u8> = (0..6).filter(|&n| disk.path(key(n)).exists()).collect();
        assert_eq!(remaining, [0, 3, 4, 5]);
    }
}
