//! A store in a folder. Its files are private, are written atomically, and respect the reserve of
//! free space. Every method blocks.

use std::{
    fs,
    fs::File,
    io,
    io::{Read, Write},
    os::fd::AsRawFd,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use anyhow::Result;
use sha2::{Digest as _, Sha256};
use tempfile::NamedTempFile;
use tokio_util::sync::CancellationToken;

use super::{
    key::{MARKER_NAME, StoreKey},
    object::{IfExists, ObjectInfo, UnreadableInput},
};
use crate::{
    disk::{Reserve, TEMP_FILE_PREFIX, age, create_private_dir, make_private, make_tree_private},
    model::Digest,
};

/// Holds the files that are being written.
const UPLOADS: &str = "uploads";
/// An upload that has not grown for this long was left by a process that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);
const CHUNK_BYTES: u64 = 4 << 20;

#[derive(Debug, Clone)]
pub(super) struct Folder {
    root: PathBuf,
    reserve: Reserve,
    /// Keeps `root` valid after [`Self::pin`].
    _open: Option<Arc<File>>,
}

impl Folder {
    pub fn new(root: PathBuf, reserve: Reserve) -> Self {
        Self { root, reserve, _open: None }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder that is at this path now. If its share is unmounted later, what is done through
    /// the result fails or reaches the share, and never the empty mount point.
    pub fn pin(&self) -> io::Result<Option<Self>> {
        Ok(none_if_not_found(File::open(&self.root))?.map(|open| Self {
            root: format!("/proc/self/fd/{}/", open.as_raw_fd()).into(),
            reserve: self.reserve.clone(),
            _open: Some(Arc::new(open)),
        }))
    }

    fn path(&self, key: &StoreKey) -> PathBuf {
        self.root.join(key.path().as_ref())
    }

    pub fn open(&self, key: &StoreKey) -> io::Result<Option<File>> {
        none_if_not_found(File::open(self.path(key)))
    }

    pub fn read(&self, key: &StoreKey) -> io::Result<Option<Vec<u8>>> {
        none_if_not_found(fs::read(self.path(key)))
    }

    pub fn info(&self, key: &StoreKey) -> io::Result<Option<ObjectInfo>> {
        let Some(stat) = none_if_not_found(fs::metadata(self.path(key)))? else { return Ok(None) };
        Ok(Some(ObjectInfo {
            key: key.clone(),
            size: stat.len(),
            modified: stat.modified()?.into(),
        }))
    }

    pub fn list_content(&self, digest: Digest) -> io::Result<Vec<ObjectInfo>> {
        let names = list_names(&self.path(&StoreKey::prefix(digest)))?;
        names
            .iter()
            .filter_map(|name| self.info(&StoreKey::new(digest, name)).transpose())
            .collect()
    }

    pub fn list_all(&self) -> io::Result<Vec<ObjectInfo>> {
        let mut objects = Vec::new();
        for digest in self.sample_contents(usize::MAX)? {
            objects.extend(self.list_content(digest)?);
        }
        Ok(objects)
    }

    /// Up to `limit` of the contents that have objects here.
    pub fn sample_contents(&self, limit: usize) -> io::Result<Vec<Digest>> {
        let mut digests = Vec::new();
        for shard in self.shards() {
            let names = list_names(&shard)?;
            digests.extend(names.iter().filter_map(|name| name.parse::<Digest>().ok()));
            if digests.len() >= limit {
                break;
            }
        }
        digests.truncate(limit);
        Ok(digests)
    }

    pub fn write(&self, key: &StoreKey, bytes: &[u8], if_exists: IfExists) -> io::Result<()> {
        // Without its marker a store cannot even be read, so that may use the reserve.
        if *key != StoreKey::marker() {
            self.reserve.make_room(&self.root, bytes.len() as u64)?;
        }
        let mut temp_file = self.temp_file()?;
        temp_file.write_all(bytes)?;
        self.persist(key, temp_file, if_exists)
    }

    /// Returns `false`, and stores nothing, if the bytes do not have the `expected` digest.
    pub fn write_file(
        &self,
        key: &StoreKey,
        file: &File,
        expected: Option<Digest>,
        cancel: &CancellationToken,
    ) -> Result<bool> {
        self.reserve.make_room(&self.root, file.metadata().map_err(UnreadableInput)?.len())?;
        let mut temp_file = self.temp_file()?;
        let mut hasher = Sha256::new();
        let mut chunk = Vec::new();
        while file.take(CHUNK_BYTES).read_to_end(&mut chunk).map_err(UnreadableInput)? > 0 {
            anyhow::ensure!(!cancel.is_cancelled(), "cancelled");
            // Other writers share the volume, so the first check does not hold for long.
            if chunk.len() as u64 == CHUNK_BYTES {
                self.reserve.make_room(&self.root, CHUNK_BYTES)?;
            }
            if expected.is_some() {
                hasher.update(&chunk);
            }
            temp_file.as_file_mut().write_all(&chunk)?;
            chunk.clear();
        }
        if expected.is_some_and(|digest| digest != Digest(hasher.finalize().into())) {
            return Ok(false);
        }
        self.persist(key, temp_file, IfExists::Replace)?;
        Ok(true)
    }

    pub fn delete(&self, key: &StoreKey) -> io::Result<()> {
        none_if_not_found(fs::remove_file(self.path(key))).map(drop)
    }

    pub fn delete_content(&self, digest: Digest) -> io::Result<Vec<ObjectInfo>> {
        let objects = self.list_content(digest)?;
        let folder = self.path(&StoreKey::prefix(digest));
        if none_if_not_found(fs::remove_dir_all(&folder))?.is_some() {
            folder.parent().map_or(Ok(()), sync_folder)?;
        }
        Ok(objects)
    }

    /// If others could enter the folder, as after `cp -R` or an upgrade, makes all of it private.
    pub fn make_private(&self) -> io::Result<()> {
        if make_private(&self.root)? {
            let others = [UPLOADS, MARKER_NAME].map(|name| self.root.join(name));
            self.shards().chain(others).for_each(|path| make_tree_private(&path));
        }
        Ok(())
    }

    /// Best effort: the next process to use the store tries again.
    pub fn remove_abandoned_uploads(&self) {
        for entry in fs::read_dir(self.root.join(UPLOADS)).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(TEMP_FILE_PREFIX)
                && entry.metadata().is_ok_and(|stat| age(&stat) > ABANDONED_AFTER)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// The folders that group contents by the first byte of their digests.
    fn shards(&self) -> impl Iterator<Item = PathBuf> {
        (0..=u8::MAX).map(|byte| self.root.join(format!("{byte:02x}")))
    }

    /// Its mode is 0600.
    fn temp_file(&self) -> io::Result<NamedTempFile> {
        let uploads = self.root.join(UPLOADS);
        create_private_dir(&uploads)?;
        NamedTempFile::with_prefix_in(TEMP_FILE_PREFIX, uploads)
    }

    /// When it returns, the object survives a power cut.
    fn persist(&self, key: &StoreKey, file: NamedTempFile, if_exists: IfExists) -> io::Result<()> {
        file.as_file().sync_all()?;
        let path = self.path(key);
        let folders = || path.ancestors().skip(1).take(key.path().parts().count());
        let new_folders = folders().take_while(|folder| !folder.exists()).count();
        folders().take(1).try_for_each(create_private_dir)?;
        let persisted = match if_exists {
            IfExists::Replace => file.persist(&path),
            IfExists::Keep => file.persist_noclobber(&path),
        };
        match persisted {
            Err(error) if error.error.kind() != io::ErrorKind::AlreadyExists => Err(error.error),
            Err(error) if if_exists == IfExists::Replace => Err(error.error),
            _ => folders().take(new_folders + 1).try_for_each(sync_folder),
        }
    }
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // Some network file systems cannot sync a folder.
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(()),
        result => result,
    }
}

/// Empty for a folder that does not exist.
fn list_names(folder: &Path) -> io::Result<Vec<String>> {
    let entries = none_if_not_found(fs::read_dir(folder))?.into_iter().flatten();
    entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}

fn none_if_not_found<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}
