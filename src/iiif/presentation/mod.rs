//! Builds Presentation 3 documents. A [`View`](crate::access::View) decides what the audience may
//! know, and a file reaches the builders as a [`Disclosure`](crate::access::Disclosure).
//!
//! The same facts give the same bytes: nothing here reads a clock, a version number, a database
//! key or a folder's modification time.

mod accession;
pub(crate) mod canvas;
pub(crate) mod collection;
pub(crate) mod config;
mod container;
mod description;
mod file_canvas;
mod file_list;
mod file_properties;
pub(crate) mod hierarchy;
mod imported;
mod json;
pub(crate) mod json_ld;
mod listed_container;
mod manifest;
mod packaged_copies;
pub(crate) mod paged_document;
pub(crate) mod part_splitter;
mod parts;
mod presenter;
mod profile;
mod range;
mod resource;
mod services;
mod site_properties;
#[cfg(test)]
mod tests;
mod text;
mod text_annotations;
mod tree_walk;

pub(crate) use canvas::CanvasResource;
pub(crate) use collection::CollectionLevel;
pub(crate) use config::PresentationConfig;
pub(crate) use container::CanvasFacts;
pub use description::{accession_label, extent, field_label};
pub(crate) use description::{entry_label, entry_rights};
pub use hierarchy::Hierarchy;
pub use json_ld::extension_context;
pub(crate) use listed_container::{ListedContainer, ListedMembers};
pub use manifest::ManifestWriter;
pub(crate) use paged_document::PagedDocument;
pub(crate) use part_splitter::PartSplitter;
pub use parts::{Part, Parts, is_divided};
pub use presenter::Presenter;
pub use range::RangeWriter;
pub(crate) use text_annotations::text_annotations;

pub use crate::compat::iiif::presentation::*;
