//! Writes downloaded files so that an install can be killed, repeated or run twice at once.

use std::{
    fs,
    fs::{File, Permissions},
    io::Write,
    os::unix::fs::PermissionsExt,
    path::Path,
};

use anyhow::{Context, Result};

/// Creates `folder`, and waits until no other install is writing in it. Dropping the result lets
/// the next one in.
pub(crate) async fn lock_folder(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder)?;
    // Not the folder itself: NFS gives an exclusive lock only on a file that is open for writing.
    let lock = File::options().append(true).create(true).open(folder.join(".install.lock"))?;
    Ok(tokio::task::spawn_blocking(move || lock.lock().map(|()| lock)).await??)
}

/// Renames a new file into place: writing to a library that a renderer has mapped would crash it.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().context("a part's file has no folder")?;
    fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o644)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_data()?;
    file.persist(path)?;
    Ok(())
}
