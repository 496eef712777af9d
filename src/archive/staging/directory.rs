//! The staging folder of one job. Its owner holds a lock on a file in it, so a folder whose lock is
//! free was left by a process that died.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering},
};

use crate::disk::{create_private_dir, lock_file_options, make_private};

/// The name of the lock in each staging folder, and of the one beside them. That one is held while
/// a folder is made or claimed, so that a new one is never taken for abandoned.
const LOCK_FILE: &str = "lock";

/// Deleted when it is dropped.
#[derive(Debug)]
pub(super) struct StagingDir {
    path: PathBuf,
    next_file: AtomicU64,
    _lock: File,
}

impl StagingDir {
    pub fn create(parent: &Path) -> io::Result<Self> {
        create_private_dir(parent)?;
        if let Err(error) = make_private(parent) {
            tracing::warn!("other users may be able to read {}: {error}", parent.display());
        }
        let parent = parent.canonicalize()?;
        let _turn = wait_for_lock(&parent)?;
        let path = parent.join(format!("{:016x}", getrandom::u64().map_err(io::Error::other)?));
        create_private_dir(&path)?;
        Ok(Self { _lock: wait_for_lock(&path)?, path, next_file: AtomicU64::new(0) })
    }

    /// Absolute, and without links.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A new file, for bytes that have no place in the tree yet.
    pub fn new_file(&self) -> io::Result<(PathBuf, File)> {
        let path = self.path.join(self.next_file.fetch_add(1, Ordering::Relaxed).to_string());
        let file = File::create_new(&path)?;
        Ok((path, file))
    }
}

impl Drop for StagingDir {
    fn drop(&mut self) {
        // Best effort: the next ingest deletes it too.
        let _ = fs::remove_dir_all(&self.path);
    }
}

pub(super) fn remove_abandoned(parent: &Path) -> io::Result<()> {
    if !parent.exists() {
        return Ok(());
    }
    let turn = wait_for_lock(parent)?;
    let mut claimed = Vec::new();
    for entry in fs::read_dir(parent)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            // Its owner may have deleted it meanwhile.
            let Ok(lock) = open_lock(&entry.path()) else { continue };
            match lock.try_lock() {
                Ok(()) => claimed.push((entry.path(), lock)),
                Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
    }
    drop(turn);
    claimed.iter().try_for_each(|(path, _)| match fs::remove_dir_all(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    })
}

fn open_lock(folder: &Path) -> io::Result<File> {
    lock_file_options().open(folder.join(LOCK_FILE))
}

fn wait_for_lock(folder: &Path) -> io::Result<File> {
    let file = open_lock(folder)?;
    file.lock().map(|()| file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_folder_without_an_owner_is_removed() {
        let parent = tempfile::tempdir().unwrap();
        let abandoned = parent.path().join("abandoned");
        fs::create_dir_all(abandoned.join("tree")).unwrap();
        let in_use = StagingDir::create(parent.path()).unwrap();
        let (file, _) = in_use.new_file().unwrap();
        remove_abandoned(parent.path()).unwrap();
        assert!(file.exists() && !abandoned.exists());
        drop(in_use);
        assert!(!file.exists());
    }
}
