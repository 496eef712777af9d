//! The settings that documents are built with, once for each flavour.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::Arc,
};

use crate::{
    config::{AppConfig, Flavour},
    iiif::{UrlBuilder, presentation::PresentationConfig},
};

#[derive(Clone)]
pub struct PresentationConfigs {
    default: Arc<PresentationConfig>,
    by_flavour: Vec<Arc<PresentationConfig>>,
    /// Of everything besides the catalogue that a document depends on: the settings and the binary.
    pub(super) hash: u64,
}

impl PresentationConfigs {
    pub(crate) fn from_config(config: &AppConfig) -> Self {
        let build = |requested: Option<Flavour>| {
            Arc::new(PresentationConfig {
                addresses: UrlBuilder::new(config.base_url()).with_flavour(requested),
                site: config.site.clone(),
                flavour: requested.unwrap_or(config.site.flavour),
            })
        };
        let default = build(None);
        let binary = std::env::current_exe().and_then(std::fs::metadata).ok();
        let binary = binary.map(|file| (file.len(), file.modified().ok()));
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), binary, format!("{default:?}")).hash(&mut hasher);
        Self {
            default,
            by_flavour: Flavour::ALL.iter().map(|&flavour| build(Some(flavour))).collect(),
            hash: hasher.finish(),
        }
    }

    /// For the site's own flavour, which addresses do not name.
    pub(crate) fn default_flavour(&self) -> &Arc<PresentationConfig> {
        &self.default
    }

    pub(crate) fn for_flavour(&self, requested: Option<Flavour>) -> &Arc<PresentationConfig> {
        self.by_flavour.iter().find(|it| Some(it.flavour) == requested).unwrap_or(&self.default)
    }
}
