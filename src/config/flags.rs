//! The global command-line flags. Their doc comments are the `--help` text.

use std::path::PathBuf;

use super::{BaseUrl, LogFormat, StoreLocation};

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
