//! Reads how a source is packaged (a plain folder, a bag, or Archivematica's transfer, AIP or DIP)
//! and the checksums, descriptions and restrictions that come with it. Opens files only through a
//! `FileTree`, and knows nothing of the catalogue.
//!
//! [`Transfer`] in `reader.rs` drives the rest.

mod bag;
mod by_folder;
mod checksums;
mod collector;
mod copy_links;
mod documentation;
mod file_tree;
mod in_containers;
mod layout;
mod lookup;
mod markers;
mod members;
mod metadata;
mod nested;
mod package;
mod reader;
mod text_file;

pub(crate) use checksums::WantedChecksums;
pub(crate) use markers::PackageMarkers;
pub(crate) use members::MemberStore;
pub(crate) use reader::READER_VERSION;
pub use reader::Transfer;
