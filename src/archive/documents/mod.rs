//! Serves IIIF Presentation documents: checks access, feeds the builders in `iiif` from the
//! catalogue, and caches the results.
//!
//! A request goes from a [`DocumentId`] through [`Documents::authorise`] to a
//! [`PermittedDocument`], and then through [`Documents::body`] to its bytes.

mod authorise;
mod body;
mod cache;
mod collections;
mod configs;
mod gzip;
mod parts;
mod permitted;
mod queues;
mod sink;
mod tree;
mod writing;

use std::sync::Arc;

pub(crate) use body::DocumentBody;
pub use cache::CachedDocument;
pub use configs::PresentationConfigs;
pub(crate) use gzip::inflate;
pub(super) use permitted::DocumentContent;
pub(crate) use permitted::DocumentId;
pub use permitted::PermittedDocument;
use quick_cache::sync::Cache;
use tokio::runtime::Handle;
pub(crate) use tree::ManifestTree;

use self::{cache::DocumentCache, queues::DocumentQueues};
use super::{error::Result, images::FileImages, views::Views};
use crate::{
    catalogue::Catalogue,
    config::{AppConfig, Site},
    iiif::presentation::{Hierarchy, ListedContainer, Parts},
    load::{CacheStats, QueueStats},
    model::Position,
};

pub(crate) struct Documents {
    pub configs: PresentationConfigs,
    catalogue: Catalogue,
    views: Arc<Views>,
    images: Arc<FileImages>,
    cache: DocumentCache,
    queues: DocumentQueues,
    /// By the key of the view, and the position of the container or root.
    parts: Cache<(String, Position), Arc<Parts>>,
    containers: Cache<(String, Position), Option<Arc<ListedContainer>>>,
    hierarchies: Cache<String, Arc<Hierarchy>>,
    /// Documents are written on the main runtime, so that an HTTP worker's thread stays free.
    runtime: Handle,
}

impl Documents {
    pub(super) fn new(
        config: &AppConfig,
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
            queues: DocumentQueues::new(config),
            parts: Cache::new(256),
            containers: Cache::new(4096),
            hierarchies: Cache::new(8),
            runtime: Handle::try_current().map_err(anyhow::Error::new)?,
        })
    }

    pub(super) fn queue_stats(&self) -> [QueueStats; 4] {
        self.queues.stats()
    }

    pub(super) fn cache_stats(&self) -> CacheStats {
        self.cache.stats()
    }

    fn site(&self) -> &Site {
        &self.configs.default_flavour().site
    }
}
