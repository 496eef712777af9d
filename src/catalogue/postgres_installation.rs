//! Chooses among the installed versions of Postgres for the embedded server. A cluster opens only
//! with the major version that made it, and a folder's name need not say which one it holds.

use std::{
    ffi::OsString,
    fs,
    fs::File,
    io,
    io::{Read, Write},
    os::unix::{
        ffi::{OsStrExt, OsStringExt},
        fs::MetadataExt,
    },
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use crate::dependencies::postgres_bin_dirs;

/// The first release with multiranges, which carry access decisions into queries.
pub const OLDEST_POSTGRES: u32 = 14;

/// Holds the folder of the programs that last ran the cluster. A service or a cron job may lack the
/// `PATH` on which they were found. It is outside `postgres/`, which another user may own.
const LAST_USED_FILE: &str = "postgres-programs";

#[derive(Debug)]
pub(crate) struct PostgresInstallation {
    /// Holds `initdb` and `postgres`.
    pub bin: PathBuf,
    pub major: u32,
}

impl PostgresInstallation {
    /// The one for the cluster in `data_dir`, or for a new cluster if there is none.
    pub fn for_data_dir(data_dir: &Path) -> Result<Self> {
        let Some(major) = cluster_version(data_dir)? else {
            let mut installed = postgres_bin_dirs().into_iter().filter_map(Self::in_folder);
            return installed.find(|it| it.major >= OLDEST_POSTGRES).with_context(|| {
                format!(
                    "Postgres is not installed, or is older than {OLDEST_POSTGRES}: run `sudo apt \
                     install postgresql`, or name a server with --database-url"
                )
            });
        };
        let candidates = last_used(data_dir).into_iter().chain(postgres_bin_dirs());
        candidates.filter_map(Self::in_folder).find(|it| it.major == major).with_context(|| {
            format!(
                "the catalogue in {} was made by Postgres {major}, which is not installed, and no \
                 other major version can open it. Install postgresql-{major}, or put its programs \
                 on the PATH. Then `fonds backup` and `fonds restore` can move it to another version",
                data_dir.display()
            )
        })
    }

    pub(super) fn remember(&self, data_dir: &Path) {
        let user = rustix::process::geteuid().as_raw();
        let is_own_dir = fs::metadata(data_dir).is_ok_and(|it| it.uid() == user);
        if is_own_dir && last_used(data_dir).as_ref() != Some(&self.bin) {
            // Best effort: the usual places are searched too.
            let _ = NamedTempFile::new_in(data_dir).and_then(|mut file| {
                file.write_all(self.bin.as_os_str().as_bytes())?;
                Ok(file.persist(data_dir.join(LAST_USED_FILE))?)
            });
        }
    }

    fn in_folder(bin: PathBuf) -> Option<Self> {
        let mut postgres = Command::new(bin.join("postgres"));
        let output = postgres.arg("--version").env_clear().stdin(Stdio::null()).output().ok()?;
        let major = first_number(&String::from_utf8_lossy(&output.stdout))?;
        Some(Self { bin, major })
    }
}

/// The major version of the embedded cluster. `None` before it is made.
pub(super) fn cluster_version(data_dir: &Path) -> Result<Option<u32>> {
    let path = data_dir.join("postgres/cluster/PG_VERSION");
    let message = || format!("cannot read the version in {}", path.display());
    match fs::read_to_string(&path) {
        Ok(text) => first_number(&text).with_context(message).map(Some),
        Err(error) => match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Ok(None),
            _ => Err(error).with_context(message),
        },
    }
}

/// Only from a file of this user's: root must not run a program that another user names.
fn last_used(data_dir: &Path) -> Option<PathBuf> {
    let mut file = File::open(data_dir.join(LAST_USED_FILE)).ok()?;
    let is_own = file.metadata().ok()?.uid() == rustix::process::geteuid().as_raw();
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).ok()?;
    let bin = PathBuf::from(OsString::from_vec(bytes));
    (is_own && bin.is_absolute()).then_some(bin)
}

fn first_number(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit()).find_map(|word| word.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_major_version_is_the_first_number() {
        let lines = ["postgres (PostgreSQL) 15.8 (Debian 15.8-0+deb12u1)", "postgres 19beta1", ""];
        assert_eq!(lines.map(first_number), [Some(15), Some(19), None]);
    }
}
