//! The released names in `fonds::config`. Its structs have only the settings of the first release.

use std::{
    net::SocketAddr,
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::config::{
    AppConfig, BaseUrl, ConfigFile, Flags, Limits, LogFormat, Screening, Site, StoreLocation,
    Webhook,
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Config {
    pub data_dir: PathBuf,
    pub parts_dir: PathBuf,
    pub database_url: Option<String>,
    pub listen: SocketAddr,
    pub public_url: Option<BaseUrl>,
    pub store: StoreLocation,
    pub source_roots: Vec<PathBuf>,
    pub clutter: Vec<String>,
    pub cores: NonZeroUsize,
    pub log_format: LogFormat,
    pub limits: Limits,
    pub site: Site,
    pub screening: Screening,
    pub webhooks: Vec<Webhook>,
}

impl Config {
    pub fn resolve(flags: Flags) -> Result<Self> {
        // Refuses a file with later settings, which would otherwise be dropped without a word.
        flags.config.as_deref().map(File::read).transpose()?;
        let live = AppConfig::resolve(flags)?;
        Ok(Self {
            data_dir: live.data_dir,
            parts_dir: live.parts_dir,
            database_url: live.database_url,
            listen: live.listen,
            public_url: live.public_url,
            store: live.store,
            source_roots: live.source_roots,
            clutter: live.clutter,
            cores: live.cores,
            log_format: live.log_format,
            limits: live.limits,
            site: live.site,
            screening: live.screening,
            webhooks: live.webhooks,
        })
    }

    pub fn base_url(&self) -> BaseUrl {
        self.to_live().base_url()
    }

    pub fn cache_dir(&self) -> PathBuf {
        self.to_live().cache_dir()
    }

    /// The settings that came later take their defaults.
    pub(in crate::compat) fn to_live(&self) -> AppConfig {
        let released = self.clone();
        AppConfig {
            data_dir: released.data_dir,
            parts_dir: released.parts_dir,
            database_url: released.database_url,
            listen: released.listen,
            public_url: released.public_url,
            store: released.store,
            source_roots: released.source_roots,
            clutter: released.clutter,
            cores: released.cores,
            log_format: released.log_format,
            limits: released.limits,
            serving: Default::default(),
            disk: Default::default(),
            sandbox: Default::default(),
            downloads: Default::default(),
            unpack: Default::default(),
            ocr: Default::default(),
            site: released.site,
            screening: released.screening,
            webhooks: released.webhooks,
        }
    }
}

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    pub data_dir: Option<PathBuf>,
    pub parts_dir: Option<PathBuf>,
    pub database_url: Option<String>,
    pub listen: Option<SocketAddr>,
    pub base_url: Option<BaseUrl>,
    pub store: Option<StoreLocation>,
    pub source_roots: Vec<PathBuf>,
    pub clutter: Option<Vec<String>>,
    pub cores: Option<NonZeroUsize>,
    pub log_format: Option<LogFormat>,
    pub limits: Limits,
    pub site: Site,
    pub screening: Screening,
    pub webhooks: Vec<Webhook>,
}

impl File {
    pub fn read(path: &Path) -> Result<Self> {
        let live = ConfigFile::read(path)?;
        let later = (live.serving, live.disk, live.sandbox, live.downloads);
        ensure!(
            later == Default::default(),
            "{} has [serving], [disk], [sandbox] or [downloads], which `fonds::config::Config` \
             cannot hold: open the archive with `fonds::Archive::open`",
            path.display()
        );
        Ok(Self {
            data_dir: live.data_dir,
            parts_dir: live.parts_dir,
            database_url: live.database_url,
            listen: live.listen,
            base_url: live.base_url,
            store: live.store,
            source_roots: live.source_roots,
            clutter: live.clutter,
            cores: live.cores,
            log_format: live.log_format,
            limits: live.limits,
            site: live.site,
            screening: live.screening,
            webhooks: live.webhooks,
        })
    }
}

impl BaseUrl {
    #[deprecated]
    #[doc(hidden)]
    pub fn of_listener(address: SocketAddr) -> Self {
        Self::for_listen_address(address)
    }
}
