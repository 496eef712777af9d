//! Builds Presentation documents from the catalogue, and keeps the small ones in memory.

mod body;
mod collections;
mod export;
mod import;
mod listing;
mod publication;
mod writing;

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::Arc,
};

pub use body::{Body, Built};
pub use export::ExportResult;
pub use import::ImportResult;
pub use publication::{Asked, Publication};
use quick_cache::sync::Cache;
use tokio::runtime::Handle;

use crate::{
    config::{Config, Flavour},
    iiif::{
        Addresses,
        presentation::{Hierarchy, Parts, Setting},
    },
};

pub struct Presentations {
    usual: Arc<Setting>,
    /// In the order of [`Flavour::ALL`].
    flavoured: Vec<Arc<Setting>>,
    /// Of all besides the catalogue that a document depends on.
    fingerprint: u64,
    built: body::Shelf,
    parts: Cache<String, Arc<Parts>>,
    hierarchies: Cache<String, Arc<Hierarchy>>,
    /// Documents are written here, and not on the thread that has other requests to answer.
    runtime: Handle,
}

impl Presentations {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        let setting = |asked: Option<Flavour>| {
            Arc::new(Setting {
                addresses: Addresses::new(config.base_url()).with_flavour(asked),
                site: config.site.clone(),
                flavour: asked.unwrap_or(config.site.flavour),
            })
        };
        let program = std::env::current_exe().and_then(std::fs::metadata).ok();
        let build = program.map(|file| (file.len(), file.modified().ok()));
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), build, format!("{:?}", setting(None))).hash(&mut hasher);
        Ok(Self {
            usual: setting(None),
            flavoured: Flavour::ALL.iter().map(|&flavour| setting(Some(flavour))).collect(),
            fingerprint: hasher.finish(),
            built: body::shelf(),
            parts: Cache::new(256),
            hierarchies: Cache::new(8),
            runtime: Handle::try_current()?,
        })
    }

    /// For the flavour that was asked for, or else the site's own.
    pub fn setting(&self, asked: Option<Flavour>) -> &Arc<Setting> {
        let is_asked = |setting: &&Arc<Setting>| Some(setting.flavour) == asked;
        self.flavoured.iter().find(is_asked).unwrap_or(&self.usual)
    }
}
