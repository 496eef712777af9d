//! Finds the system's programs: on the `PATH`, and Postgres also where distributions install it.

use std::{
    env, fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use crate::model::natural_key;

/// Where distributions install Postgres outside the `PATH`: a folder, and its subfolders' prefix.
const POSTGRES_ROOTS: [(&str, &str); 3] =
    [("/usr/lib/postgresql", ""), ("/usr", "pgsql-"), ("/usr/libexec", "postgresql")];

/// The program of this name on the `PATH`.
pub(crate) fn find_program(name: &str) -> Option<PathBuf> {
    let path = search_path().into_iter().map(|dir| dir.join(name)).find(|it| is_executable(it));
    // Debian 13 installs 7-Zip as `7z`.
    path.or_else(|| (name == "7zz").then(|| find_program("7z"))?)
}

/// The folders with `initdb` and `postgres`: those on the `PATH`, then the others, newest first.
pub(crate) fn postgres_bin_dirs() -> Vec<PathBuf> {
    let installed =
        POSTGRES_ROOTS.iter().flat_map(|&(root, prefix)| versioned_bin_dirs(root.as_ref(), prefix));
    let has_server =
        |dir: &PathBuf| ["initdb", "postgres"].iter().all(|p| is_executable(&dir.join(p)));
    search_path().into_iter().chain(installed).filter(has_server).collect()
}

/// The folders under `root` that may hold programs, newest version first.
fn versioned_bin_dirs(root: &Path, prefix: &str) -> Vec<PathBuf> {
    let names = fs::read_dir(root).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut names: Vec<_> =
        names.filter(|name| name.as_encoded_bytes().starts_with(prefix.as_bytes())).collect();
    names.sort_by_cached_key(|name| natural_key(name.as_encoded_bytes()));
    names.iter().rev().flat_map(|name| [root.join(name).join("bin"), root.join(name)]).collect()
}

/// Relative folders are skipped: the working directory may be a donor's disk.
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
    fn version_15_is_newer_than_version_9() {
        let root = tempfile::tempdir().unwrap();
        for name in ["pgsql-9.6", "pgsql-15", "share"] {
            fs::create_dir(root.path().join(name)).unwrap();
        }
        let paths = versioned_bin_dirs(root.path(), "pgsql-");
        assert_eq!(paths.len(), 4);
        assert_eq!(paths[0], root.path().join("pgsql-15/bin"));
    }
}
