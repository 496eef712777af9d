//! The steps of an import: decode, upgrade version 2, normalise, and split for storage.

use serde_json::Value;

use super::{
    error::ImportError,
    json::get_str,
    normalise::normalise_manifest,
    remarks::{Remark, Remarks},
    storage,
    storage::StoredResource,
    text::parse_language_map,
    upgrade::upgrade_manifest,
};
use crate::model::LanguageMap;

/// The size limit of a manifest file, which is held in memory: about 50,000 canvases.
pub const MAX_BYTES: u64 = 64_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct ImportedManifest {
    /// The version of the Presentation API that the file was written in.
    pub version: u8,
    pub label: LanguageMap,
    pub canvases: usize,
    pub resources: Vec<StoredResource>,
    pub remarks: Vec<Remark>,
}

pub(crate) fn parse_manifest(bytes: &[u8]) -> Result<ImportedManifest, ImportError> {
    // Windows tools write a byte order mark, and PowerShell writes UTF-16.
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if is_malformed {
        return Err(ImportError::NotUnicode);
    }
    let Value::Object(document) = serde_json::from_str(&text)? else {
        return Err(ImportError::NotManifest("a list or a single value".into()));
    };
    let mut remarks = Remarks::default();
    let (version, mut manifest) = match (get_str(&document, "@type"), get_str(&document, "type")) {
        (Some("sc:Manifest"), _) => (2, upgrade_manifest(document, &mut remarks)?),
        (_, Some("Manifest")) if !document.contains_key("sequences") => (3, document),
        (Some("Manifest"), _) | (_, Some("Manifest" | "sc:Manifest")) => {
            (2, upgrade_manifest(document, &mut remarks)?)
        }
        (Some(other), _) | (_, Some(other)) => {
            return Err(ImportError::NotManifest(format!("of the type {other:?}")));
        }
        _ => return Err(ImportError::NotManifest("an object with no type".into())),
    };
    let canvases = normalise_manifest(&mut manifest, &mut remarks)?;
    let label = manifest.get("label").cloned().map(parse_language_map).unwrap_or_default();
    let resources = storage::split(manifest, &mut remarks);
    Ok(ImportedManifest { version, label, canvases, resources, remarks: remarks.into_vec() })
}
