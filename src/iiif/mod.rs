//! Presentation and Image API documents, built from values. Does no I/O.

pub mod activity;
mod addresses;
pub mod auth;
mod file_name;
mod ids;
pub mod image;
pub mod import;
mod phrasebook;
pub mod presentation;
pub mod search;

pub use addresses::{Address, Addresses, SearchVersion, Searched, encoded, fits_folders};
pub use ids::{CanvasId, RangeId};
pub(crate) use phrasebook::phrasebook;
pub use phrasebook::{PHRASES, Phrasebook};
