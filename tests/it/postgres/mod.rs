//! Poolers, TLS, major versions, backup and restore.

mod backup;
mod databases;
mod pooler;
mod restore;
mod s3_store;
mod sample_archive;
pub mod servers;
mod statistics;
mod timeouts;
mod tls;
mod versions;

use std::path::{Path, PathBuf};

use crate::support::{Fonds, assert_fails, files_under, original, stopped_at};

/// An installation with this database URL.
fn with_url(url: &str) -> Fonds {
    let mut fonds = Fonds::private();
    fonds.env.push(("FONDS_DATABASE_URL".into(), url.into()));
    fonds
}

/// The absolute path of the folder `backup`.
fn backup_of(fonds: &Fonds) -> String {
    fonds.path("backup").display().to_string()
}

/// Every file below `dir` with its bytes, by relative path.
fn read_tree(dir: impl AsRef<Path>) -> Vec<(PathBuf, Vec<u8>)> {
    let files = if dir.as_ref().exists() { files_under(&dir) } else { Vec::new() };
    let read =
        |file: &PathBuf| (file.strip_prefix(&dir).unwrap().into(), std::fs::read(file).unwrap());
    files.iter().map(read).collect()
}

/// The one file below `dir` that has these bytes.
fn file_with(dir: impl AsRef<Path>, bytes: &[u8]) -> PathBuf {
    let found = read_tree(&dir).into_iter().find(|(_, found)| found == bytes);
    dir.as_ref().join(found.expect("no file has those bytes").0)
}
