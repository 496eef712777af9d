//! Settings from flags, environment and file, resolved and validated once into an [`AppConfig`].
//! No other module reads a setting, and this one knows nothing of how they are used.

mod base_url;
mod disk;
mod downloads;
mod file;
mod flags;
mod limits;
mod ocr;
mod resolved;
mod s3_address;
mod sandbox;
mod screening;
mod serving;
mod site;
mod store;
mod tls;
mod unpack;
mod webhook;

pub use base_url::BaseUrl;
pub(crate) use disk::DiskConfig;
pub(crate) use downloads::{DownloadSource, DownloadsConfig};
pub(crate) use file::ConfigFile;
pub use file::LogFormat;
pub use flags::Flags;
pub use limits::Limits;
pub(crate) use ocr::OcrConfig;
pub(crate) use resolved::AppConfig;
pub(crate) use s3_address::S3Address;
pub(crate) use sandbox::SandboxConfig;
pub use screening::Screening;
pub(crate) use screening::{check_phrase, compile_pattern};
pub(crate) use serving::ServingConfig;
pub use site::{Flavour, Provider, Site, Statement, WebAddress};
pub use store::StoreLocation;
pub use tls::choose_tls_provider;
pub(crate) use unpack::UnpackConfig;
pub use webhook::Webhook;

pub use crate::compat::config::*;
