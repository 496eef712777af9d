//! The folder of a backup. Its manifest is written last, so one that has a manifest is complete.

use std::{
    fs,
    fs::{File, TryLockError},
    io,
    io::{BufRead, Write},
    os::unix::fs::{MetadataExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use super::{
    files::BackupFiles,
    manifest::{Manifest, ObjectRecord},
};
use crate::disk::{create_private_dir, lock_file_options, make_private};

const MANIFEST: &str = "manifest.json";
/// Is made first, and so also marks the folder of an interrupted backup.
const LOCK: &str = "fonds-backup.lock";
const FILES: &str = "files";

pub(super) struct BackupFolder {
    dir: PathBuf,
    pub files: BackupFiles,
    _lock: Option<File>,
}

/// A complete backup's manifest and list of objects.
pub(super) struct BackupIndex {
    pub manifest: Manifest,
    pub objects: Vec<ObjectRecord>,
    /// When the manifest was written, in seconds since 1970 by the file system's clock.
    pub written: i64,
}

impl BackupFolder {
    /// Takes a folder that is new, empty or a backup's, and makes it private.
    pub fn for_writing(dir: &Path) -> Result<Self> {
        let message = || format!("cannot use {}", dir.display());
        create_private_dir(dir).with_context(message)?;
        let mut names = fs::read_dir(dir).with_context(message)?.flatten().map(|it| it.file_name());
        ensure!(
            dir.join(LOCK).exists() || names.all(|name| name == "lost+found"),
            "{} holds other files: give a backup a new or empty folder",
            dir.display()
        );
        make_private(dir).with_context(|| format!("cannot make {} private", dir.display()))?;
        let lock = lock_file_options().mode(0o600).open(dir.join(LOCK));
        let lock = lock.with_context(message)?;
        Self::locked(dir, lock.try_lock(), Some(lock))
    }

    /// Writes nothing, so the folder may be read-only.
    pub fn for_reading(dir: &Path) -> Result<Self> {
        let lock = File::open(dir.join(LOCK)).ok();
        Self::locked(dir, lock.as_ref().map_or(Ok(()), File::try_lock_shared), lock)
    }

    fn locked(dir: &Path, attempt: Result<(), TryLockError>, lock: Option<File>) -> Result<Self> {
        match attempt {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                bail!("another backup or restore is using {}", dir.display())
            }
            Err(TryLockError::Error(error)) => bail!("cannot lock {}: {error}", dir.display()),
        }
        Ok(Self { dir: dir.to_owned(), files: BackupFiles::new(dir.join(FILES)), _lock: lock })
    }

    /// `None` unless a backup into this folder has been completed.
    pub fn read_index(&self) -> Result<Option<BackupIndex>> {
        let path = self.dir.join(MANIFEST);
        let message = || format!("cannot use {}", path.display());
        let json = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            result => result.with_context(message)?,
        };
        let manifest = Manifest::from_json(&json).with_context(message)?;
        let objects = self.read_objects(&manifest).with_context(|| {
            let path = self.files.path(manifest.object_list);
            format!("the backup's list of objects, {}, is damaged", path.display())
        })?;
        Ok(Some(BackupIndex { manifest, objects, written: fs::metadata(&path)?.mtime() }))
    }

    fn read_objects(&self, manifest: &Manifest) -> Result<Vec<ObjectRecord>> {
        self.files.verify(manifest.object_list)?;
        let lines = self.files.open_compressed(manifest.object_list)?.lines();
        lines.map(|line| Ok(serde_json::from_str(&line?)?)).collect()
    }

    /// Makes this the folder's backup, and then deletes what only the one before needed.
    pub fn complete(&self, manifest: &Manifest, objects: &[ObjectRecord]) -> Result<()> {
        let dir = File::open(&self.dir)?;
        let mut temporary = NamedTempFile::new_in(self.dir.join(FILES))?;
        temporary.write_all(&manifest.to_json()?)?;
        // One sync for all files: one for each would take longer than copying them.
        rustix::fs::syncfs(&dir)?;
        temporary.as_file().sync_all()?;
        temporary.persist(self.dir.join(MANIFEST))?;
        dir.sync_all()?;
        let needed = manifest.own_files().chain(objects.iter().map(|object| object.file));
        if let Err(error) = self.files.retain(needed) {
            tracing::warn!("the backup is complete, but still has files of the last: {error:#}");
        }
        Ok(())
    }
}
