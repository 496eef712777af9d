//! Presentation 3 documents. What an audience may know is settled by the [`View`] that they are
//! built from. The same facts give the same bytes: nothing here reads a clock, a version number,
//! a database key or a folder's time.

mod canvas;
mod collection;
mod context;
mod described;
mod document;
mod file_list;
mod imported;
mod json;
mod manifest;
mod parts;
mod profile;
mod range;
mod resource;
mod rows;
#[cfg(test)]
mod tests;
mod text;
mod walk;

use std::sync::OnceLock;

pub use canvas::Layer;
pub use collection::{Child, Hierarchy, Level};
pub use context::{PRESENTATION, extension_context};
pub use described::{accession_label, field_label, label, rights};
pub use document::Document;
pub use manifest::{ManifestWriter, extent};
pub use parts::{Cutter, Part, Parts, is_divided};
pub use range::RangeWriter;

use super::Addresses;
use crate::{
    access::View,
    config::{Flavour, Site},
};

/// How documents are presented, whichever accession they are about.
#[derive(Debug, Clone)]
pub struct Setting {
    pub addresses: Addresses,
    pub site: Site,
    pub flavour: Flavour,
}

/// Builds the documents about one accession, for one audience.
#[derive(Debug)]
pub struct Presenter<'a> {
    setting: &'a Setting,
    addresses: &'a Addresses,
    view: &'a View,
    /// Whether any entry has rights of its own. Where none has, no Canvas need look above itself.
    has_rights: OnceLock<bool>,
}

impl<'a> Presenter<'a> {
    pub fn new(setting: &'a Setting, view: &'a View) -> Self {
        Self { setting, addresses: &setting.addresses, view, has_rights: OnceLock::new() }
    }

    fn has_extensions(&self) -> bool {
        self.setting.flavour != Flavour::Core
    }
}
