//! `fonds::derive::pdf`.

use std::fs::File;

pub use crate::render::pdf::{
    CoverPage as Cover, PdfDocument as Document, PdfPage as Page, can_load,
};
use crate::{model::Failure, render::pdf::detect_truncation};

#[deprecated]
#[doc(hidden)]
pub fn cut_short(file: &File) -> Option<Failure> {
    detect_truncation(file)
}
