//! Released methods of live types, under their old names.

use std::sync::Arc;

use crate::{
    access::{Level, Role},
    archive::{
        RequestError,
        auth::Identity,
        documents::PresentationConfigs,
        ingest::IngestRequest,
        progress::{Progress, ProgressSnapshot},
        review::{PositionSet, ReviewIndex, VersionFacts},
    },
    catalogue::Catalogue,
    config::{Config, Flavour},
    iiif::presentation::PresentationConfig,
    model::VersionId,
};

impl Identity {
    #[deprecated]
    #[doc(hidden)]
    pub fn has(&self, roles: &[Role]) -> bool {
        self.has_any_role(roles)
    }
}

impl IngestRequest {
    #[deprecated]
    #[doc(hidden)]
    pub fn check(&self, config: &Config) -> Result<(), RequestError> {
        self.validate(&config.to_live())
    }
}

impl PositionSet {
    #[deprecated]
    #[doc(hidden)]
    pub fn having<T>(&self, values: &[T], test: impl Fn(&T) -> bool) -> Self {
        self.filter_by(values, test)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        self.size_in_bytes()
    }
}

impl PresentationConfigs {
    #[deprecated]
    #[doc(hidden)]
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        Ok(Self::from_config(&config.to_live()))
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn setting(&self, asked: Option<Flavour>) -> &Arc<PresentationConfig> {
        self.for_flavour(asked)
    }
}

impl Progress {
    #[deprecated]
    #[doc(hidden)]
    pub fn read(&self) -> ProgressSnapshot {
        self.snapshot()
    }
}

impl ReviewIndex {
    #[deprecated]
    #[doc(hidden)]
    pub fn at(&self, level: Level) -> PositionSet {
        self.at_level(level)
    }
}

impl VersionFacts {
    #[deprecated]
    #[doc(hidden)]
    pub async fn load(
        catalogue: &Catalogue,
        version: VersionId,
        patterns: i64,
    ) -> anyhow::Result<Self> {
        Ok(Self::query(catalogue, version, patterns).await?)
    }
}
