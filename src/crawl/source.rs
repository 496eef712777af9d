//! The only way to open anything in a source folder. Paths are opened one name at a time, relative
//! to an open folder, so no symlink is followed even if one appears meanwhile, and a path can
//! exceed `PATH_MAX`.

use std::{
    ffi::OsStr,
    fs::File,
    io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    sync::Arc,
};

use walkdir::{
    OpenOptions,
    cursor::{Dir, ReadDirBuffer},
    os::unix::OpenOptionsExt,
};

use crate::model::{EntryKind, RawPath, Stat, Timestamp, natural_key};

#[derive(Debug, Clone)]
pub struct Source {
    path: PathBuf,
    root: SourceFolder,
}

impl Source {
    /// Opens the folder that the user named. Symlinks in that path are the user's own, and are
    /// followed.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::reopen(&path.canonicalize()?)
    }

    /// Reopens a source by its [`Self::path`]. Fails if a symlink has replaced it.
    pub fn reopen(path: &Path) -> io::Result<Self> {
        let root = open_read_only(|options| Dir::open_with(path, options))?;
        Ok(Self { path: path.to_owned(), root: SourceFolder(Arc::new(root)) })
    }

    /// Absolute, and without symlinks.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn folder(&self, path: &RawPath) -> io::Result<SourceFolder> {
        path.segments().try_fold(self.root.clone(), |folder, name| folder.folder(name))
    }

    pub fn file(&self, path: &RawPath) -> io::Result<File> {
        self.folder(&path.parent().unwrap_or_default())?.file(path.name())
    }
}

/// An open folder inside a source.
#[derive(Debug, Clone)]
pub struct SourceFolder(Arc<Dir>);

/// One name in a folder's listing.
#[derive(Debug, Clone)]
pub struct FolderEntry {
    pub name: Vec<u8>,
    pub kind: EntryKind,
}

impl SourceFolder {
    pub fn folder(&self, name: &[u8]) -> io::Result<Self> {
        let name = validate_name(name)?;
        Ok(Self(Arc::new(open_read_only(|options| self.0.open_dir_with(name, options))?)))
    }

    /// Opens a regular file. Anything else is rejected without being opened, since opening a device
    /// can have side effects.
    pub fn file(&self, name: &[u8]) -> io::Result<File> {
        let not_a_file = || io::Error::new(io::ErrorKind::InvalidInput, "not a regular file");
        if self.stat(name)?.0 != EntryKind::File {
            return Err(not_a_file());
        }
        let name = validate_name(name)?;
        let file = open_read_only(|options| self.0.open_file_with(name, options))?;
        if file.metadata()?.is_file() { Ok(file) } else { Err(not_a_file()) }
    }

    /// Like `lstat`: a symlink is not followed.
    pub fn stat(&self, name: &[u8]) -> io::Result<(EntryKind, Stat)> {
        let metadata = self.0.symlink_metadata(validate_name(name)?)?;
        Ok((kind_of(metadata.file_type()), stat!(walkdir::os::unix::MetadataExt, metadata)))
    }

    pub fn own_stat(&self) -> io::Result<Stat> {
        Ok(stat!(walkdir::os::unix::MetadataExt, self.0.self_metadata()?))
    }

    pub(crate) fn is_empty(&self) -> io::Result<bool> {
        let dir = open_read_only(|options| self.0.open_dir_with(".", options))?;
        let mut names = dir.read_dir(ReadDirBuffer::new())?;
        Ok(names.next().transpose()?.is_none())
    }

    /// Every name, hidden ones included, in natural order.
    pub fn list(&self) -> io::Result<Vec<FolderEntry>> {
        let dir = open_read_only(|options| self.0.open_dir_with(".", options))?;
        let mut names = dir.read_dir(ReadDirBuffer::new())?;
        let mut entries = Vec::new();
        while let Some(entry) = names.next() {
            let entry = entry?;
            let name = entry.file_name().as_bytes().to_vec();
            entries.push(FolderEntry { name, kind: kind_of(entry.file_type()) });
        }
        entries.sort_by_cached_key(|entry| natural_key(&entry.name));
        Ok(entries)
    }
}

/// The current metadata of an open file.
pub fn stat_of(file: &File) -> io::Result<Stat> {
    Ok(stat!(std::os::unix::fs::MetadataExt, file.metadata()?))
}

/// `std` and `walkdir` each have a metadata type, with the same methods in unrelated traits.
macro_rules! stat {
    ($methods:path, $metadata:expr) => {{
        use $methods as _;
        let metadata = $metadata;
        let time = |seconds: i64, nanos: i64| Timestamp { seconds, nanos: nanos as u32 };
        Stat {
            size: metadata.size(),
            modified: time(metadata.mtime(), metadata.mtime_nsec()),
            changed: time(metadata.ctime(), metadata.ctime_nsec()),
            inode: metadata.ino(),
        }
    }};
}
use stat;

fn kind_of(file_type: walkdir::FileType) -> EntryKind {
    if file_type.is_file() {
        EntryKind::File
    } else if file_type.is_dir() {
        EntryKind::Folder
    } else if file_type.is_symlink() {
        EntryKind::Link
    } else {
        EntryKind::Special
    }
}

fn validate_name(name: &[u8]) -> io::Result<&OsStr> {
    if matches!(name, b"" | b"." | b"..") || name.contains(&b'/') {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the path leaves its folder"));
    }
    Ok(OsStr::from_bytes(name))
}

/// Opens for reading without following a symlink, blocking on a pipe or updating the access time.
/// Only a file's owner may use `O_NOATIME`, so on `EPERM` it retries without.
fn open_read_only<T>(open: impl Fn(&OpenOptions) -> io::Result<T>) -> io::Result<T> {
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK | libc::O_NOCTTY;
    let open_with_flags = |flags: i32| open(OpenOptions::new().read(true).custom_flags(flags));
    match open_with_flags(flags | libc::O_NOATIME) {
        Err(error) if error.raw_os_error() == Some(libc::EPERM) => open_with_flags(flags),
        result => result,
    }
}
