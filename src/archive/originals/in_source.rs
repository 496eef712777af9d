//! Opens files in their source, and tells a changed file from a remounted one, and a deleted file
//! from one whose disk is out.

use std::{collections::HashMap, fs::File, io, path::Path, sync::Arc};

use super::{
    Originals,
    errors::{file_gone, means_file_is_gone},
};
use crate::{
    archive::{
        blocking::blocking,
        error::{Error, RequestError, Result},
    },
    config::S3Address,
    crawl::{FileOpener, Source, SourceFolder, hash_file, stat_of},
    model::{Digest, Entry, Outage, RawPath, Stat, Version},
};

/// Hashing this much is quicker than looking at the folders above the file.
const ALWAYS_HASHED_BYTES: u64 = 64 << 10;

/// Whatever is at an entry's path now, before its bytes are verified.
pub(in crate::archive) type UnverifiedFile = io::Result<(File, Stat)>;

impl Originals {
    /// Whether `file`, whose `stat` is not the catalogued one, still has the catalogued bytes.
    pub(super) async fn still_has_bytes(
        &self,
        version: &Version,
        entry: &Entry,
        digest: Digest,
        (file, stat): &(File, Stat),
    ) -> Result<bool> {
        let key = (digest, *stat);
        let check = async {
            if self.is_only_renumbered(version, entry, *stat).await? {
                return Result::<_>::Ok(true);
            }
            let file = file.try_clone()?;
            let turn = self.hashing.acquire().await?;
            let rehashed = Arc::clone(&self.rehashed);
            // This goes on if the client gives up, so that its next attempt finds the result.
            let hash = move || {
                let _turn = turn;
                let hashed = hash_file(&file, &[], |_| Ok(()))?;
                let is_same = hashed.is_some_and(|hashed| (hashed.digest, hashed.stat) == key);
                rehashed.insert(key, is_same);
                io::Result::Ok(is_same)
            };
            blocking(hash).await?.map_err(|error| source_outage(version, error))
        };
        Ok(Some(stat.size) == entry.size()
            && self.rehashed.get_or_insert_async(&key, check).await?)
    }

    /// Whether only the inode number differs, as after a remount of FAT, SMB or FUSE. Any write or
    /// rename of a file sets its change time. Renaming a folder can put another file with the same
    /// times at this path, but that sets the change time of the folder.
    async fn is_only_renumbered(
        &self,
        version: &Version,
        entry: &Entry,
        stat: Stat,
    ) -> Result<bool> {
        let renumbered = entry.stat.map(|old| Stat { inode: stat.inode, ..old });
        if renumbered != Some(stat) || stat.size <= ALWAYS_HASHED_BYTES {
            return Ok(false);
        }
        let catalogued = self.catalogued_ancestors(version, entry).await?;
        let version = version.clone();
        let path = entry.path.clone();
        let Ok(folders) = blocking(move || ancestor_stats(&version, &path)).await? else {
            return Ok(false);
        };
        let is_same = |(path, now): &(RawPath, Stat)| {
            catalogued.get(path).is_some_and(|old| old.changed == now.changed)
        };
        Ok(folders.iter().all(is_same))
    }

    /// Says whether the file is gone, is forbidden, or is on a disk that cannot be reached.
    pub(super) async fn explain_open_error(
        &self,
        version: &Version,
        entry: &Entry,
        error: io::Error,
    ) -> Error {
        let is_forbidden = error.kind() == io::ErrorKind::PermissionDenied;
        if matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE | libc::ENOMEM)) {
            return anyhow::Error::new(error).context("cannot open the file").into();
        }
        let source = version.source.clone().unwrap_or_default();
        if matches!(blocking(move || needs_staging(&source)).await, Ok(true)) {
            let message = "the file's copy in the store is missing or damaged";
            return RequestError::Gone(message.into()).into();
        }
        if !is_forbidden && !means_file_is_gone(&error) {
            return source_outage(version, error);
        }
        match self.find_outage(version, entry).await {
            Ok(Some(cause)) => source_outage(version, cause),
            Ok(None) if is_forbidden => {
                RequestError::Conflict("the file may no longer be read".into()).into()
            }
            Ok(None) => file_gone().into(),
            Err(error) => error,
        }
    }

    /// An unmounted disk leaves no folder, or an empty one that is not the one that was catalogued.
    async fn find_outage(&self, version: &Version, entry: &Entry) -> Result<Option<String>> {
        let owned = version.clone();
        let path = entry.path.clone();
        Ok(match blocking(move || nearest_empty_folder(&owned, &path)).await? {
            Err(error) => Some(error.to_string()),
            Ok(None) => None,
            Ok(Some((path, _))) if path.is_root() => Some("it is empty".into()),
            Ok(Some((path, now))) => {
                let catalogued = self.catalogued_ancestors(version, entry).await?;
                let is_another = catalogued.get(&path).is_some_and(|old| old.inode != now.inode);
                is_another.then(|| format!("its folder {path} is empty"))
            }
        })
    }

    async fn catalogued_ancestors(
        &self,
        version: &Version,
        entry: &Entry,
    ) -> Result<HashMap<RawPath, Stat>> {
        let folders = self.catalogue.entries().ancestors(version.id, entry.id).await?;
        Ok(folders.into_iter().filter_map(|folder| Some((folder.path, folder.stat?))).collect())
    }
}

fn source_outage(version: &Version, cause: impl std::fmt::Display) -> Error {
    let source = version.source.clone().unwrap_or_default();
    let message = format!("the source {} cannot be reached: {cause}", source.display());
    Outage::Source.error(message).into()
}

fn open_source(version: &Version) -> io::Result<Source> {
    open_folder(version.source.as_deref().ok_or(io::ErrorKind::NotFound)?)
}

/// Whether `source` is a package or lies in S3. Its files are then served from copies.
pub(in crate::archive) fn needs_staging(source: &Path) -> bool {
    S3Address::is_meant(source) || source.is_file()
}

/// Fails for a package, and for an address in S3, which must not be taken for a relative path.
fn open_folder(source: &Path) -> io::Result<Source> {
    if S3Address::is_meant(source) {
        return Err(io::ErrorKind::NotADirectory.into());
    }
    Source::reopen(source)
}

/// The folders above `path` in the arrangement, from the top down, for as long as they open.
fn open_ancestors(
    source: &Source,
    version: &Version,
    path: &RawPath,
) -> impl Iterator<Item = (RawPath, SourceFolder)> + use<> {
    let mut paths: Vec<_> = path.ancestors().collect();
    let root = paths.pop().zip(source.folder(&version.arrangement).ok());
    std::iter::successors(root, move |(_, folder)| {
        let path = paths.pop()?;
        let inner = folder.folder(path.name()).ok()?;
        Some((path, inner))
    })
}

/// Fails unless every folder above `path` opens.
fn ancestor_stats(version: &Version, path: &RawPath) -> io::Result<Vec<(RawPath, Stat)>> {
    let folders = open_ancestors(&open_source(version)?, version, path);
    let stats = folders.map(|(path, folder)| Ok((path, folder.own_stat()?)));
    let stats = stats.collect::<io::Result<Vec<_>>>()?;
    (stats.len() == path.ancestors().count()).then_some(stats).ok_or(io::ErrorKind::NotFound.into())
}

/// The deepest folder above `path` that is still there, if it is empty. Fails if the source itself
/// cannot be read.
fn nearest_empty_folder(version: &Version, path: &RawPath) -> io::Result<Option<(RawPath, Stat)>> {
    let source = open_source(version)?;
    let top = (RawPath::root(), source.folder(&RawPath::root())?);
    let (path, folder) = open_ancestors(&source, version, path).last().unwrap_or(top);
    match folder.is_empty() {
        Ok(true) => Ok(Some((path, folder.own_stat()?))),
        Err(error) if path.is_root() => Err(error),
        _ => Ok(None),
    }
}

pub(super) async fn open_one(version: &Version, entry: &Entry) -> Result<UnverifiedFile> {
    let mut files = open_unverified(version, std::slice::from_ref(entry)).await?;
    Ok(files.pop().ok_or_else(file_gone)?)
}

/// Opens the files of several entries in one blocking task.
pub(in crate::archive) async fn open_unverified(
    version: &Version,
    entries: &[Entry],
) -> Result<Vec<UnverifiedFile>> {
    let source = version.source.clone().ok_or_else(file_gone)?;
    let arrangement = version.arrangement.clone();
    let in_source = |entry: &Entry| (!entry.is_member()).then(|| entry.path.clone());
    let paths: Vec<Option<RawPath>> = entries.iter().map(in_source).collect();
    blocking(move || {
        let mut opener = None;
        let mut open = |path: &Option<RawPath>| {
            let path = path.as_ref().ok_or(io::ErrorKind::NotFound)?;
            let opener = match &mut opener {
                Some(opener) => opener,
                none => none.insert(FileOpener::new(&open_folder(&source)?, &arrangement)),
            };
            let file = opener.open(path)?;
            stat_of(&file).map(|stat| (file, stat))
        };
        paths.iter().map(&mut open).collect()
    })
    .await
}
