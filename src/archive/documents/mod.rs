//! Serves IIIF Presentation documents: checks access, feeds the builders in `iiif` from the
//! catalogue, and caches the small results.
//!
//! A request goes from a [`DocumentId`] through [`Documents::authorise`] to a
//! [`PermittedDocument`], and then through [`Documents::body`] to its bytes.

mod authorise;
mod body;
mod cache;
mod collections;
mod configs;
mod parts;
mod permitted;
mod sink;
mod writing;

use std::sync::Arc;

pub(crate) use body::DocumentBody;
pub use cache::CachedDocument;
pub use configs::PresentationConfigs;
pub(super) use permitted::DocumentContent;
pub use permitted::{DocumentId, PermittedDocument};
use quick_cache::sync::Cache;
use tokio::runtime::Handle;

use self::cache::DocumentCache;
use super::{error::Result, images::FileImages, views::Views};
use crate::{
    catalogue::Catalogue,
    config::{Config, Site},
    iiif::presentation::{Hierarchy, Parts},
};

pub(crate) struct Documents {
    pub configs: PresentationConfigs,
    catalogue: Catalogue,
    views: Arc<Views>,
    images: Arc<FileImages>,
    cache: DocumentCache,
    /// By the key of the view.
    parts: Cache<String, Arc<Parts>>,
    hierarchies: Cache<String, Arc<Hierarchy>>,
    /// Documents are written on the main runtime, so that an HTTP worker's thread stays free.
    runtime: Handle,
}

impl Documents {
    pub(super) fn new(
        config: &Config,
        catalogue: &Catalogue,
        views: &Arc<Views>,
        images: &Arc<FileImages>,
    ) -> Result<Self> {
        Ok(Self {
            configs: PresentationConfigs::from_config(config),
            catalogue: catalogue.clone(),
            views: Arc::clone(views),
            images: Arc::clone(images),
            cache: cache::document_cache(),
            parts: Cache::new(256),
            hierarchies: Cache::new(8),
            runtime: Handle::try_current().map_err(anyhow::Error::new)?,
        })
    }

    fn site(&self) -> &Site {
        &self.configs.default_flavour().site
    }
}
