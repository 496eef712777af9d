//! Folders and files that only their owner can read. They hold previews and copies of closed files.

use std::{
    fs,
    fs::{DirBuilder, Metadata, Permissions},
    io,
    os::unix::fs::{DirBuilderExt, PermissionsExt},
    path::Path,
};

use walkdir::WalkDir;

/// Creates `path` and the missing folders above it with mode 0700. Leaves an existing one as it is.
pub(crate) fn create_private_dir(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

pub(crate) fn is_private(metadata: &Metadata) -> bool {
    metadata.permissions().mode() & 0o077 == 0
}

/// Takes all permissions from the group and others. Returns whether they had any. Fails on a file
/// system that ignores modes.
pub(crate) fn make_private(path: &Path) -> io::Result<bool> {
    let metadata = fs::metadata(path)?;
    if is_private(&metadata) {
        return Ok(false);
    }
    let mode = if metadata.is_dir() { 0o700 } else { 0o600 };
    fs::set_permissions(path, Permissions::from_mode(mode))?;
    match is_private(&fs::metadata(path)?) {
        true => Ok(true),
        false => Err(io::Error::other("its file system ignores permissions")),
    }
}

/// [`make_private`] for `folder` and all that is in it, if it exists. Call it once a folder above
/// is private: that already keeps others out, so errors are ignored.
pub(crate) fn make_tree_private(folder: &Path) {
    let entries = WalkDir::new(folder).into_iter().flatten();
    for entry in entries.filter(|entry| !entry.file_type().is_symlink()) {
        let _ = make_private(entry.path());
    }
}
