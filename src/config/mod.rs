//! Settings from flags, environment and file, resolved and validated once into a [`Config`].
//! No other module reads a setting, and this one knows nothing of how they are used.

mod base_url;
pub(crate) mod file;
mod flags;
mod limits;
mod resolved;
mod screening;
mod site;
mod store;
mod tls;
mod webhook;

pub use base_url::BaseUrl;
pub(crate) use file::ConfigFile;
pub use file::LogFormat;
pub use flags::Flags;
pub use limits::Limits;
pub use resolved::Config;
pub use screening::Screening;
pub use site::{Flavour, Provider, Site, Statement, WebAddress};
pub use store::StoreLocation;
pub use tls::choose_tls_provider;
pub use webhook::Webhook;

pub use crate::compat::config::*;
