//! Flags, environment and file, resolved once and checked. Nothing reads a setting elsewhere.

mod base_url;
mod file;
mod limits;
mod screening;
mod site;
mod store;
mod tls;
mod webhook;

use std::{
    env,
    net::{Ipv4Addr, SocketAddr},
    num::NonZeroUsize,
    path::PathBuf,
};

use anyhow::{Context, Result};
pub use base_url::BaseUrl;
pub use file::{File, LogFormat};
pub use limits::Limits;
pub use screening::Screening;
pub use site::{Flavour, Provider, Site, Statement, WebAddress};
pub use store::StoreLocation;
pub use tls::choose_tls_provider;
pub use webhook::Webhook;

/// Settings that every command takes, as flags or from the environment. They win over the file.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Flags {
    /// Where the private Postgres, previews and caches are kept [default: ~/.local/share/fonds]
    #[arg(long, global = true, env = "FONDS_DATA_DIR", value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
    /// An outside Postgres to use in place of the private one [also: DATABASE_URL]
    #[arg(long, global = true, env = "FONDS_DATABASE_URL", value_name = "URL")]
    #[arg(hide_env_values = true)]
    pub database_url: Option<String>,
    /// The public address that ids start with; it may have a path [default: the listen address]
    #[arg(long, global = true, env = "FONDS_BASE_URL", value_name = "URL")]
    pub base_url: Option<BaseUrl>,
    /// A TOML file of settings
    #[arg(long, global = true, env = "FONDS_CONFIG", value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Where previews and copies are kept: a folder or s3://BUCKET/PREFIX [default: DATA_DIR/store]
    #[arg(long, global = true, env = "FONDS_STORE", value_name = "PLACE")]
    pub store: Option<StoreLocation>,
    /// How log lines are written to standard error: text or json
    #[arg(long, global = true, env = "FONDS_LOG_FORMAT", value_name = "FORMAT")]
    pub log_format: Option<LogFormat>,
}

#[derive(Debug, Clone)]
pub struct Config {
    pub data_dir: PathBuf,
    /// Where `fonds setup` installs parts.
    pub parts_dir: PathBuf,
    pub database_url: Option<String>,
    pub listen: SocketAddr,
    /// As configured; see [`Config::base_url`].
    pub public_url: Option<BaseUrl>,
    pub store: StoreLocation,
    /// The folders inside which the API and the staff pages may start an ingest.
    pub source_roots: Vec<PathBuf>,
    /// Names that are catalogued but left out. A `*` at either end matches anything.
    pub clutter: Vec<String>,
    /// How many files are read or rendered at a time.
    pub cores: NonZeroUsize,
    pub log_format: LogFormat,
    pub limits: Limits,
    pub site: Site,
    pub screening: Screening,
    pub webhooks: Vec<Webhook>,
}

const CLUTTER: [&str; 7] =
    [".DS_Store", "Thumbs.db", "ehthumbs.db", "desktop.ini", "Icon\r", "._*", "__MACOSX"];

impl Config {
    pub fn resolve(flags: Flags) -> Result<Self> {
        let file = flags.config.as_deref().map(File::read).transpose()?.unwrap_or_default();
        let data_dir = match flags.data_dir.or(file.data_dir) {
            Some(dir) => std::path::absolute(dir).context("the data directory has no name")?,
            None => user_dir("XDG_DATA_HOME", ".local/share")?,
        };
        let parts_dir = match variable("FONDS_PARTS_DIR").map(PathBuf::from).or(file.parts_dir) {
            Some(dir) => std::path::absolute(dir)?,
            None => user_dir("XDG_CACHE_HOME", ".cache")?,
        };
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let database_url = flags.database_url.filter(|url| !url.is_empty());
        Ok(Self {
            parts_dir,
            database_url: database_url.or(file.database_url).or_else(|| variable("DATABASE_URL")),
            listen: file.listen.unwrap_or((Ipv4Addr::LOCALHOST, 8080).into()),
            public_url: flags.base_url.or(file.base_url),
            store: (flags.store.or(file.store))
                .unwrap_or_else(|| StoreLocation::Folder(data_dir.join("store"))),
            data_dir,
            source_roots: file.source_roots,
            clutter: file.clutter.unwrap_or_else(|| CLUTTER.map(String::from).to_vec()),
            cores: file.cores.unwrap_or(cores),
            log_format: flags.log_format.or(file.log_format).unwrap_or(LogFormat::Text),
            limits: file.limits,
            site: file.site,
            screening: file.screening,
            webhooks: file.webhooks,
        })
    }

    /// What ids start with. It never comes from a request.
    pub fn base_url(&self) -> BaseUrl {
        self.public_url.clone().unwrap_or_else(|| BaseUrl::of_listener(self.listen))
    }

    /// Holds only what can be made again, so it can always be deleted.
    pub fn cache_dir(&self) -> PathBuf {
        self.data_dir.join("cache")
    }
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn user_dir(xdg_variable: &str, under_home: &str) -> Result<PathBuf> {
    let from_xdg = variable(xdg_variable).map(PathBuf::from).filter(|dir| dir.is_absolute());
    let dir = from_xdg.or_else(|| env::home_dir().map(|home| home.join(under_home)));
    Ok(dir.with_context(|| format!("neither HOME nor {xdg_variable} is set"))?.join("fonds"))
}
