//! Presentation and Image API documents, built from values. Does no I/O.

pub mod activity;
mod addresses;
pub mod auth;
mod file_name;
mod ids;
pub mod image;
pub mod import;
mod phrases;
pub mod presentation;
pub mod search;

pub use addresses::{Address, Addresses, SearchVersion, Searched, encoded, fits_folders};
pub use ids::{CanvasId, RangeId};
pub use phrases::PHRASES;

pub use crate::compat::iiif::*;
pub(crate) use crate::i18n::include_translations as phrasebook; // TEMP
