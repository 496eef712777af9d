//! Loads the PDFium shared library, once per process.

use std::{path::Path, sync::OnceLock};

use pdfium_render::prelude::Pdfium;

use crate::{
    dependencies,
    model::{Cause, Failure},
};

/// Checks that PDFium can be loaded, by loading it into this process.
pub fn can_load(parts_dir: &Path) -> bool {
    load_pdfium(parts_dir).is_ok()
}

pub(super) fn load_pdfium(parts_dir: &Path) -> Result<&'static Pdfium, Failure> {
    static PDFIUM: OnceLock<Pdfium> = OnceLock::new();
    if let Some(pdfium) = PDFIUM.get() {
        return Ok(pdfium);
    }
    let library = Pdfium::bind_to_library(dependencies::pdfium_path(parts_dir)).map_err(|_| {
        Failure::new(Cause::NotInstalled, "PDFium is not installed: run `fonds setup`.")
    })?;
    Ok(PDFIUM.get_or_init(|| Pdfium::new(library)))
}
