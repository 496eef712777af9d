//! `fonds::parts`, which is `dependencies`.

use std::path::{Path, PathBuf};

pub use crate::dependencies::{Installer, PinnedDownload as Part};
use crate::{dependencies, dependencies::PinnedDownload};

impl Installer {
    #[deprecated]
    #[doc(hidden)]
    pub fn has(&self, download: &PinnedDownload) -> bool {
        self.is_installed(download)
    }
}

#[deprecated]
#[doc(hidden)]
pub fn pdfium(parts_dir: &Path) -> PathBuf {
    dependencies::pdfium_path(parts_dir)
}

#[deprecated]
#[doc(hidden)]
pub fn viewers(parts_dir: &Path) -> PathBuf {
    dependencies::viewers_dir(parts_dir)
}

#[deprecated]
#[doc(hidden)]
pub fn signatures(parts_dir: &Path) -> PathBuf {
    dependencies::signatures_dir(parts_dir)
}

#[deprecated]
#[doc(hidden)]
pub fn program(name: &str) -> Option<PathBuf> {
    dependencies::find_program(name)
}

#[deprecated]
#[doc(hidden)]
pub fn postgres_bin() -> Option<PathBuf> {
    dependencies::postgres_bin_dirs().into_iter().next()
}
