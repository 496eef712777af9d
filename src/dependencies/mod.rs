//! What fonds needs besides itself: the parts that `fonds setup` downloads, and the programs that
//! the system supplies. Knows where they are, and nothing of how they are used.

mod download;
mod install;
mod pinned;
mod programs;

use std::path::{Path, PathBuf};

pub use install::Installer;
pub use pinned::Part;
pub use programs::{postgres_bin, program};

/// The PDFium library, whether or not it is installed.
pub fn pdfium(parts_dir: &Path) -> PathBuf {
    parts_dir.join("pdfium/libpdfium.so")
}

/// Holds `mirador/` and `uv/`.
pub fn viewers(parts_dir: &Path) -> PathBuf {
    parts_dir.join("viewers")
}

/// Holds DROID signature files: those that were installed, and any that were dropped in.
pub fn signatures(parts_dir: &Path) -> PathBuf {
    parts_dir.join("signatures")
}
