//! The inputs of every document about one accession. Each sibling file adds the methods for one
//! kind of resource.

use std::sync::OnceLock;

use super::{config::PresentationConfig, listed_container::ListedContainer};
use crate::{access::View, config::Flavour, iiif::UrlBuilder};

/// Builds the documents about one accession, for one audience.
#[derive(Debug)]
pub struct Presenter<'a> {
    pub(super) config: &'a PresentationConfig,
    pub(super) urls: &'a UrlBuilder,
    pub(crate) view: &'a View,
    /// Set for the documents about what is inside one.
    pub(super) container: Option<&'a ListedContainer>,
    /// Whether any entry has rights of its own. If none has, no Canvas need search its ancestors.
    pub(super) has_rights: OnceLock<bool>,
}

impl<'a> Presenter<'a> {
    pub fn new(config: &'a PresentationConfig, view: &'a View) -> Self {
        Self { config, urls: &config.addresses, view, container: None, has_rights: OnceLock::new() }
    }

    pub(crate) fn inside(self, container: Option<&'a ListedContainer>) -> Self {
        Self { container, ..self }
    }

    /// Whether documents may use behaviors that IIIF itself does not define.
    pub(super) fn has_extensions(&self) -> bool {
        self.config.flavour != Flavour::Core
    }
}
