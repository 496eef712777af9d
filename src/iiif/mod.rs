//! Presentation and Image API documents, built from values. Does no I/O.

pub mod image;
