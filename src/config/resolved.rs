//! The final settings, merged from flags, environment, file and defaults.

use std::{
    env,
    net::{Ipv4Addr, SocketAddr},
    num::NonZeroUsize,
    path::PathBuf,
};

use anyhow::{Context, Result};

use super::{
    BaseUrl, ConfigFile, DiskConfig, DownloadsConfig, Flags, Limits, LogFormat, OcrConfig,
    SandboxConfig, Screening, ServingConfig, Site, StoreLocation, UnpackConfig, Webhook,
};

#[derive(Debug, Clone)]
pub(crate) struct AppConfig {
    pub data_dir: PathBuf,
    /// Where `fonds setup` installs its downloads.
    pub parts_dir: PathBuf,
    pub database_url: Option<String>,
    pub listen: SocketAddr,
    /// As configured; see [`AppConfig::base_url`].
    pub public_url: Option<BaseUrl>,
    pub store: StoreLocation,
    /// The folders and places in S3 inside which the API and the staff pages may start an ingest.
    pub source_roots: Vec<PathBuf>,
    /// Names that are catalogued but left out. A `*` at either end matches anything.
    pub clutter: Vec<String>,
    /// How many files are read or rendered at a time.
    pub cores: NonZeroUsize,
    pub log_format: LogFormat,
    pub limits: Limits,
    pub serving: ServingConfig,
    pub disk: DiskConfig,
    pub sandbox: SandboxConfig,
    pub downloads: DownloadsConfig,
    pub site: Site,
    pub unpack: UnpackConfig,
    pub ocr: OcrConfig,
    pub screening: Screening,
    pub webhooks: Vec<Webhook>,
}

const DEFAULT_CLUTTER: [&str; 7] =
    [".DS_Store", "Thumbs.db", "ehthumbs.db", "desktop.ini", "Icon\r", "._*", "__MACOSX"];

impl AppConfig {
    pub fn resolve(flags: Flags) -> Result<Self> {
        let file = flags.config.as_deref().map(ConfigFile::read).transpose()?.unwrap_or_default();
        let data_dir = match flags.data_dir.or(file.data_dir) {
            Some(dir) => std::path::absolute(dir).context("the data directory has no name")?,
            None => user_dir("XDG_DATA_HOME", ".local/share")?,
        };
        let parts_dir = match non_empty_env("FONDS_PARTS_DIR").map(PathBuf::from).or(file.parts_dir)
        {
            Some(dir) => std::path::absolute(dir)?,
            None => user_dir("XDG_CACHE_HOME", ".cache")?,
        };
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let database_url = flags.database_url.filter(|url| !url.is_empty());
        Ok(Self {
            parts_dir,
            database_url: database_url
                .or(file.database_url)
                .or_else(|| non_empty_env("DATABASE_URL")),
            listen: file.listen.unwrap_or((Ipv4Addr::LOCALHOST, 8080).into()),
            public_url: flags.base_url.or(file.base_url),
            store: (flags.store.or(file.store))
                .unwrap_or_else(|| StoreLocation::Folder(data_dir.join("store"))),
            data_dir,
            source_roots: file.source_roots,
            clutter: file.clutter.unwrap_or_else(|| DEFAULT_CLUTTER.map(String::from).to_vec()),
            cores: file.cores.unwrap_or(cores),
            log_format: flags.log_format.or(file.log_format).unwrap_or(LogFormat::Text),
            limits: file.limits,
            serving: file.serving,
            disk: file.disk,
            sandbox: file.sandbox,
            downloads: file.downloads,
            site: file.site,
            unpack: file.unpack,
            ocr: file.ocr,
            screening: file.screening,
            webhooks: file.webhooks,
        })
    }

    /// The URL that ids start with. It is never taken from a request.
    pub fn base_url(&self) -> BaseUrl {
        self.public_url.clone().unwrap_or_else(|| BaseUrl::for_listen_address(self.listen))
    }

    /// Holds only what can be regenerated, so it is always safe to delete.
    pub fn cache_dir(&self) -> PathBuf {
        self.data_dir.join("cache")
    }

    /// Where packages are unpacked and sources in S3 are downloaded. It is not in the cache, since
    /// deleting it during an ingest would lose files.
    pub fn staging_dir(&self) -> PathBuf {
        self.data_dir.join("staging")
    }

    pub fn image_cache_dir(&self) -> PathBuf {
        self.cache_dir().join("images")
    }
}

fn non_empty_env(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn user_dir(xdg_variable: &str, under_home: &str) -> Result<PathBuf> {
    let from_xdg = non_empty_env(xdg_variable).map(PathBuf::from).filter(|dir| dir.is_absolute());
    let dir = from_xdg.or_else(|| env::home_dir().map(|home| home.join(under_home)));
    Ok(dir.with_context(|| format!("neither HOME nor {xdg_variable} is set"))?.join("fonds"))
}
