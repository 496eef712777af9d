//! Finds the system's programs.

use std::{
    env, fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use crate::model::natural_key;

/// Where distributions keep Postgres off the `PATH`: a folder, and how the names in it start.
const POSTGRES_HOMES: [(&str, &str); 3] =
    [("/usr/lib/postgresql", ""), ("/usr", "pgsql-"), ("/usr/libexec", "postgresql")];

/// The program of this name on the `PATH`.
pub fn program(name: &str) -> Option<PathBuf> {
    let found = search_path().into_iter().map(|dir| dir.join(name)).find(|it| is_executable(it));
    // Debian 13 calls 7-Zip by its older name.
    found.or_else(|| (name == "7zz").then(|| program("7z"))?)
}

/// The folder with `initdb` and `postgres`: the first on the `PATH`, else the newest installed.
pub fn postgres_bin() -> Option<PathBuf> {
    postgres_bins().into_iter().next()
}

/// Every folder with `initdb` and `postgres`, best first.
fn postgres_bins() -> Vec<PathBuf> {
    let installed =
        POSTGRES_HOMES.iter().flat_map(|&(home, prefix)| releases(home.as_ref(), prefix));
    let is_server =
        |dir: &PathBuf| ["initdb", "postgres"].iter().all(|p| is_executable(&dir.join(p)));
    search_path().into_iter().chain(installed).filter(is_server).collect()
}

/// The folders of programs under `home`, newest release first.
fn releases(home: &Path, prefix: &str) -> Vec<PathBuf> {
    let names = fs::read_dir(home).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut names: Vec<_> =
        names.filter(|name| name.as_encoded_bytes().starts_with(prefix.as_bytes())).collect();
    names.sort_by_cached_key(|name| natural_key(name.as_encoded_bytes()));
    names.iter().rev().flat_map(|name| [home.join(name).join("bin"), home.join(name)]).collect()
}

/// Relative folders are passed over: the working directory may be a donor's disk.
fn search_path() -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_else(|| "/usr/local/bin:/usr/bin:/bin".into());
    env::split_paths(&path).filter(|dir| dir.is_absolute()).collect()
}

fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn release_15_is_newer_than_release_9() {
        let home = tempfile::tempdir().unwrap();
        for name in ["pgsql-9.6", "pgsql-15", "share"] {
            fs::create_dir(home.path().join(name)).unwrap();
        }
        let found = releases(home.path(), "pgsql-");
        assert_eq!(found.len(), 4);
        assert_eq!(found[0], home.path().join("pgsql-15/bin"));
    }
}
