//! What fonds needs besides itself: the downloads that `fonds setup` installs, and the system's
//! programs. Knows where they are, and nothing of how they are used.

mod fetch;
mod install;
mod pinned;
pub(crate) mod programs;
mod search_path;

use std::path::{Path, PathBuf};

pub use install::Installer;
pub use pinned::PinnedDownload;
pub(crate) use search_path::{find_postgres_bin, find_program};

/// The path of the PDFium library, whether or not it is installed.
pub(crate) fn pdfium_path(parts_dir: &Path) -> PathBuf {
    parts_dir.join("pdfium/libpdfium.so")
}

/// The folder that holds `mirador/` and `uv/`.
pub(crate) fn viewers_dir(parts_dir: &Path) -> PathBuf {
    parts_dir.join("viewers")
}

/// The folder of DROID signature files: the installed ones, and any that a user has added.
pub(crate) fn signatures_dir(parts_dir: &Path) -> PathBuf {
    parts_dir.join("signatures")
}
