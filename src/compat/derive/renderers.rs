//! `fonds::derive::renderers`.

use std::process::ExitCode;

use crate::render::libreoffice::run_if_host;
pub use crate::render::renderers::{by_recipe, for_format};

pub mod pdf {
    pub use crate::render::{
        preview::pdf_preview::examine_converted, renderers::pdf::PdfRenderer as Pdf,
    };
}

pub mod picture {
    pub use crate::render::renderers::picture::PictureRenderer as Picture;
}

#[deprecated]
#[doc(hidden)]
pub fn office_host() -> Option<ExitCode> {
    run_if_host()
}
