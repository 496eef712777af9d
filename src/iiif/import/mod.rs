//! Reads a Presentation 2 or 3 manifest that was made elsewhere. Such a document may hold anything,
//! so it stays a JSON tree: what we do not know is kept, and what we change is reported.
//!
//! Canvases keep their ids, because annotations elsewhere point at them.

mod links;
mod normalised;
mod ranges;
mod tidy;
mod upgrade;
mod wording;

use std::collections::BTreeMap;

pub use normalised::{Resource, assemble};
use serde::Serialize;
use serde_json::{Map, Value};
pub(super) use tidy::{CORE_BEHAVIORS, PROPERTIES};

use crate::model::LanguageMap;

type Object = Map<String, Value>;

/// The largest file that is read, in bytes: about 50,000 canvases. It is held in memory.
pub const MAX_BYTES: u64 = 64_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Imported {
    /// The version of the Presentation API that the file was written in.
    pub version: u8,
    pub label: LanguageMap,
    pub canvases: usize,
    pub resources: Vec<Resource>,
    pub remarks: Vec<Remark>,
}

/// Something that was not understood, or could not stay as it was.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Remark {
    pub message: String,
    pub times: u64,
}

#[derive(Debug, Default)]
struct Remarks(BTreeMap<String, u64>);

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("it is not JSON")]
    NotJson(#[from] serde_json::Error),
    #[error("it is not JSON: save it as UTF-8")]
    NotUnicode,
    #[error("it is {0}, not a IIIF Presentation 2 or 3 manifest")]
    NotManifest(String),
    #[error(
        "it has no canvas; one that only names its sequence cannot be read, as nothing is fetched"
    )]
    NoCanvas,
    #[error("canvas {0} has {1}")]
    Canvas(usize, &'static str),
    #[error("its ranges are nested more than {} deep", ranges::DEEPEST)]
    TooDeep,
}

pub fn read(bytes: &[u8]) -> Result<Imported, ImportError> {
    // Windows tools write a byte order mark, and PowerShell writes UTF-16.
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if is_malformed {
        return Err(ImportError::NotUnicode);
    }
    let Value::Object(document) = serde_json::from_str(&text)? else {
        return Err(ImportError::NotManifest("a list or a single value".into()));
    };
    let mut remarks = Remarks::default();
    let (version, mut manifest) = match (text_at(&document, "@type"), text_at(&document, "type")) {
        (Some("sc:Manifest"), _) => (2, upgrade::manifest(document, &mut remarks)?),
        (_, Some("Manifest")) if !document.contains_key("sequences") => (3, document),
        (Some("Manifest"), _) | (_, Some("Manifest" | "sc:Manifest")) => {
            (2, upgrade::manifest(document, &mut remarks)?)
        }
        (Some(other), _) | (_, Some(other)) => {
            return Err(ImportError::NotManifest(format!("of the type {other:?}")));
        }
        _ => return Err(ImportError::NotManifest("an object with no type".into())),
    };
    let canvases = tidy::manifest(&mut manifest, &mut remarks)?;
    let label = manifest.get("label").cloned().map(wording::language_map).unwrap_or_default();
    let resources = normalised::split(manifest, &mut remarks);
    let remarks = remarks.0.into_iter().map(|(message, times)| Remark { message, times }).collect();
    Ok(Imported { version, label, canvases, resources, remarks })
}

impl Remarks {
    fn add(&mut self, message: String) {
        *self.0.entry(message).or_default() += 1;
    }
}

fn text_at<'a>(object: &'a Object, key: &str) -> Option<&'a str> {
    object.get(key)?.as_str()
}

/// Version 2 lets one value stand for a list of it.
fn listed(value: impl Into<Option<Value>>) -> Vec<Value> {
    match value.into() {
        None | Some(Value::Null) => Vec::new(),
        Some(Value::Array(values)) => values,
        Some(value) => vec![value],
    }
}

fn object<const N: usize>(members: [(&str, Value); N]) -> Object {
    members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Adds to the list at `key`, which is made only if there is something to add.
fn append(object: &mut Object, key: &str, values: impl IntoIterator<Item = impl Into<Value>>) {
    let mut values = values.into_iter().map(Into::into).peekable();
    if values.peek().is_some() {
        let list = object.entry(key).or_insert(Value::Null);
        *list = listed(list.take()).into_iter().chain(values).collect();
    }
}

#[cfg(test)]
mod tests;
