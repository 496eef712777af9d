//! Writes downloaded files so that an install can be killed, repeated or run twice at once.

use std::{
    fs,
    fs::{File, Permissions},
    io::Write,
    os::unix::fs::PermissionsExt,
    path::Path,
};

use anyhow::{Context, Result};

use crate::disk::lock_file_options;

/// Creates `folder`, and waits until no other install is writing in it. Dropping the result lets
/// the next one in.
pub(crate) async fn lock_folder(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder)?;
    let lock = lock_file_options().open(folder.join(".install.lock"))?;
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
