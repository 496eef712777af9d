//! The folders that one child may write to. Nothing that it leaves there is trusted.

use std::{
    fs,
    fs::File,
    io,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

use tempfile::TempDir;

use crate::{
    disk::{age, create_private_dir, lock_file_options},
    model::Artifact,
};

/// An unlocked folder that is younger than this may be one that its creator has yet to lock.
const ABANDONED_AFTER: Duration = Duration::from_secs(60);

pub(super) struct ScratchDirs {
    /// Held while the parent process lives, to distinguish this folder from one left by `kill -9`.
    /// It is dropped first, because NFS cannot remove a folder that holds an open file.
    _lock: File,
    folder: TempDir,
}

impl ScratchDirs {
    pub(super) fn new(parent: &Path) -> io::Result<Self> {
        create_private_dir(parent)?;
        remove_abandoned(parent);
        let folder = tempfile::Builder::new().prefix("child-").tempdir_in(parent)?;
        let lock = open_lock_file(folder.path())?;
        lock.lock_shared()?;
        let dirs = Self { folder, _lock: lock };
        [dirs.scratch(), dirs.home(), dirs.tmp()].iter().try_for_each(fs::create_dir)?;
        Ok(dirs)
    }

    pub(super) fn scratch(&self) -> PathBuf {
        self.folder.path().join("scratch")
    }

    pub(super) fn home(&self) -> PathBuf {
        self.folder.path().join("home")
    }

    /// The sandbox's `/tmp`. A tmpfs would escape the memory limit.
    pub(super) fn tmp(&self) -> PathBuf {
        self.folder.path().join("tmp")
    }

    /// Writes a `passwd` file with only the child's own account. Some programs fail without one.
    pub(super) fn write_passwd(&self, home: &str) -> io::Result<PathBuf> {
        let user = rustix::process::getuid().as_raw();
        let group = rustix::process::getgid().as_raw();
        let path = self.folder.path().join("passwd");
        fs::write(&path, format!("fonds:x:{user}:{group}::{home}:/bin/false\n")).map(|()| path)
    }

    /// Opens the artifacts in the scratch folder, and empties it.
    pub(super) fn take_artifacts(&self) -> io::Result<Vec<(Artifact, File)>> {
        let mut artifacts = Vec::new();
        for entry in fs::read_dir(self.scratch())? {
            let entry = entry?;
            // What NFS calls an earlier artifact that is removed but still open.
            if entry.file_name().as_encoded_bytes().starts_with(b".nfs") {
                continue;
            }
            let path = entry.path();
            let artifact = Artifact::ALL.iter().find(|kind| entry.file_name() == kind.as_str());
            // A symlink could point to any file of ours, and opening a FIFO would block for ever.
            let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
            if let Some(&artifact) = artifact
                && let Ok(file) = File::options().read(true).custom_flags(flags).open(&path)
                && file.metadata()?.is_file()
            {
                artifacts.push((artifact, file));
            }
            match entry.file_type()?.is_dir() {
                true => fs::remove_dir_all(path)?,
                false => fs::remove_file(path)?,
            }
        }
        Ok(artifacts)
    }
}

fn open_lock_file(folder: &Path) -> io::Result<File> {
    lock_file_options().open(folder.join("lock"))
}

fn is_unlocked(folder: &Path) -> bool {
    open_lock_file(folder).is_ok_and(|lock| lock.try_lock().is_ok())
}

fn remove_abandoned(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let is_old = entry.metadata().is_ok_and(|stat| age(&stat) > ABANDONED_AFTER);
        if is_old && is_unlocked(&entry.path()) {
            // Best effort: it is tried again when the next child starts.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_folder_is_removed_unless_it_is_in_use() {
        let parent = tempfile::tempdir().unwrap();
        let in_use = ScratchDirs::new(parent.path()).unwrap();
        let abandoned = parent.path().join("child-abandoned");
        fs::create_dir(&abandoned).unwrap();
        for folder in [in_use.folder.path(), &abandoned] {
            File::open(folder).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        }
        remove_abandoned(parent.path());
        assert!(in_use.scratch().exists() && !abandoned.exists());
    }

    #[test]
    fn only_regular_files_are_taken_and_the_folder_is_emptied() {
        let outside = tempfile::tempdir().unwrap();
        fs::write(outside.path().join("secret"), "secret").unwrap();
        let dirs = ScratchDirs::new(outside.path()).unwrap();
        let scratch = dirs.scratch();
        fs::write(scratch.join("thumbnail.jpg"), "picture").unwrap();
        std::os::unix::fs::symlink(outside.path().join("secret"), scratch.join("master")).unwrap();
        fs::create_dir_all(scratch.join("surrogate.pdf/inner")).unwrap();

        let artifacts = dirs.take_artifacts().unwrap().into_iter();
        let contents: Vec<_> =
            artifacts.map(|(kind, file)| (kind, io::read_to_string(file).unwrap())).collect();
        assert_eq!(contents, [(Artifact::Thumbnail, "picture".to_owned())]);
        assert_eq!(fs::read_dir(scratch).unwrap().count(), 0);
        assert!(outside.path().join("secret").exists());
    }
}
