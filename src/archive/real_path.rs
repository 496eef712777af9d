//! Resolves a path on disk that need not exist yet.

use std::path::{Component, Path, PathBuf};

/// The absolute form of `path`, with symbolic links resolved as far as it exists.
pub(super) fn real_path(path: &Path) -> PathBuf {
    let mut real = std::env::current_dir().unwrap_or_default();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(real.pop()),
            other => real.push(other),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}
