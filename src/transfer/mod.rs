//! Reads how a source is packaged (a plain folder, a bag or an Archivematica transfer) and the
//! checksums, descriptions and restrictions that come with it. Opens the source's files only
//! through [`Source`](crate::crawl::Source), and knows nothing of the catalogue.
//!
//! [`Transfer`] in `reader.rs` drives the rest.

mod bag;
mod checksums;
mod collector;
mod documentation;
mod layout;
mod lookup;
mod metadata;
mod reader;
mod text_file;

pub(crate) use reader::READER_VERSION;
pub use reader::Transfer;
