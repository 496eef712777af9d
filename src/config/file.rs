//! The configuration file. An unknown key is an error, so that a typo is noticed.

use std::{
    net::SocketAddr,
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use encoding_rs::UTF_8;
use serde::Deserialize;

use super::{
    BaseUrl, DiskConfig, DownloadSource, DownloadsConfig, Limits, OcrConfig, S3Address,
    SandboxConfig, Screening, ServingConfig, Site, StoreLocation, UnpackConfig, Webhook,
};
use crate::model::string_enum;

string_enum! {
    pub enum LogFormat {
        Text = "text",
        Json = "json",
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ConfigFile {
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

impl ConfigFile {
    /// Reads `path`. Relative paths in the file are resolved against its folder.
    pub fn read(path: &Path) -> Result<Self> {
        let context = || format!("cannot use the configuration file {}", path.display());
        let bytes = std::fs::read(path).with_context(context)?;
        // Windows editors write a byte order mark, and some write UTF-16.
        let (text, _, is_malformed) = UTF_8.decode(&bytes);
        anyhow::ensure!(!is_malformed, "{}: save it as UTF-8", context());
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut file: Self = toml::from_str(&text).with_context(context)?;

        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        let store = match &mut file.store {
            Some(StoreLocation::Folder(dir)) => Some(dir),
            _ => None,
        };
        for root in &file.source_roots {
            S3Address::parse(root).map_err(anyhow::Error::msg).with_context(context)?;
        }
        let local_roots = file.source_roots.iter_mut().filter(|root| !S3Address::is_meant(root));
        let paths = local_roots.chain(&mut file.data_dir).chain(&mut file.parts_dir);
        let mirror = match &mut file.downloads.mirror {
            Some(DownloadSource::Path(dir)) => Some(dir),
            _ => None,
        };
        for path in paths.chain(store).chain(mirror) {
            *path = folder.join(&*path);
        }
        Ok(file)
    }
}
