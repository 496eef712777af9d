//! What fonds needs besides itself: the downloads that `fonds setup` installs, and the system's
//! programs. Knows where they are, and nothing of how they are used.

mod fetch;
mod files;
mod install;
mod pinned;
pub(crate) mod programs;
mod search_path;

use std::path::{Path, PathBuf};

pub(crate) use fetch::{Fetcher, sha256_hex};
pub(crate) use files::{lock_folder, write_atomically};
pub use install::Installer;
pub(crate) use pinned::PINNED_SIGNATURE_VERSION;
pub use pinned::PinnedDownload;
pub(crate) use search_path::{find_program, postgres_bin_dirs};

pub(crate) fn pdfium_dir(parts_dir: &Path) -> PathBuf {
    parts_dir.join("pdfium")
}

/// The path of the PDFium library, whether or not it is installed.
pub(crate) fn pdfium_path(parts_dir: &Path) -> PathBuf {
    pdfium_dir(parts_dir).join("libpdfium.so")
}

/// The folder that holds `mirador/` and `uv/`.
pub(crate) fn viewers_dir(parts_dir: &Path) -> PathBuf {
    parts_dir.join("viewers")
}

/// The folder of DROID signature files: the installed ones, and any that a user has added.
pub(crate) fn signatures_dir(parts_dir: &Path) -> PathBuf {
    parts_dir.join("signatures")
}
