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

use crate::support::{Fonds, Process, files_under, id_of};

/// The address of a file of the accession `R`.
fn original(path: &str) -> String {
    format!("/files/{}/original/name", id_of("R", path))
}

/// An installation with this database URL.
fn with_url(url: &str) -> Fonds {
    let mut fonds = Fonds::private();
    fonds.env.push(("FONDS_DATABASE_URL".into(), url.into()));
    fonds
}

#[track_caller]
fn assert_fails(fonds: &Fonds, args: &[&str], words: &str) {
    let run = fonds.run(args);
    let is_explained = format!("{}{}", run.stdout, run.stderr).contains(words);
    assert!(run.status == 1 && is_explained, "expected {words:?}: {run:#?}");
}

/// Starts a command, and returns once it has stopped itself at `failpoint`.
fn start_until(fonds: &Fonds, args: &[&str], failpoint: &str) -> Process {
    let mut command = fonds.command(args);
    command.env("FONDS_FAILPOINT", failpoint);
    let mut process = Process::start(command);
    process.word_after("stopped at failpoint ");
    let stat = format!("/proc/{}/stat", process.id());
    let is_stopped = || std::fs::read_to_string(&stat).unwrap().contains(") T ");
    crate::support::eventually("it has stopped", || is_stopped().then_some(()));
    process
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
