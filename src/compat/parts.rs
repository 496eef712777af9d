//! `fonds::parts`, now `dependencies`.

pub use crate::dependencies::{
    Installer, Part, pdfium, postgres_bin, program, signatures, viewers,
};
