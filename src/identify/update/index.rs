//! `signatures.json`, in which The National Archives names its newest signature files. A mirror has
//! the same file, with checksums.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::{
    config::DownloadSource,
    dependencies::Fetcher,
    identify::pronom::{SignatureFile, SignatureKind, date_in},
};

pub(super) const INDEX_FILE: &str = "signatures.json";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct ReleaseIndex {
    pub(super) latest_signature: Option<ListedFile>,
    pub(super) latest_container_signature: Option<ListedFile>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct ListedFile {
    /// Relative to the index, even with a leading slash.
    pub(super) location: String,
    pub(super) sha256: Option<String>,
}

impl ReleaseIndex {
    /// `None` if `folder` has none.
    pub(super) async fn fetch(fetcher: Fetcher, folder: &DownloadSource) -> Result<Option<Self>> {
        let source = folder.join(INDEX_FILE);
        let Some(json) = fetcher.fetch_if_present(&source).await? else { return Ok(None) };
        serde_json::from_slice(&json).with_context(|| format!("{source} is no list of signatures"))
    }

    pub(super) fn latest(&self, kind: SignatureKind) -> Option<&ListedFile> {
        match kind {
            SignatureKind::Binary => self.latest_signature.as_ref(),
            SignatureKind::Container => self.latest_container_signature.as_ref(),
        }
    }
}

impl ListedFile {
    pub(super) fn name(&self) -> &str {
        self.location.rsplit('/').next().unwrap_or_default()
    }

    /// False if its name shows that there is no need to download it.
    pub(super) fn may_be_newer_than(&self, installed: &SignatureFile) -> bool {
        let name = self.name();
        let versions = match installed.kind {
            SignatureKind::Binary => {
                let digits = name.strip_prefix("DROID_SignatureFile_V");
                let listed = digits.and_then(|rest| rest.strip_suffix(".xml")?.parse().ok());
                listed.zip(Some(installed.version))
            }
            SignatureKind::Container => date_in(name).zip(installed.date),
        };
        versions.is_none_or(|(listed, installed)| listed > installed)
    }
}
