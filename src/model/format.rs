//! A file's identified format, with the evidence for it.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format {
    /// The media type, without parameters; `application/octet-stream` when none is known.
    pub mime: String,
    /// The display name: "Microsoft Word Document".
    pub name: String,
    /// The PRONOM identifier: `fmt/40`.
    pub puid: Option<String>,
    pub version: Option<String>,
    /// The evidence for the identification: "byte match at 0".
    pub evidence: String,
    /// The signature release that was in use, whether or not it gave a PUID.
    pub release: Option<String>,
    /// How the name's extension disagrees with the bytes, as a sentence.
    pub mismatch: Option<String>,
}

impl Format {
    pub const UNKNOWN_MIME: &str = "application/octet-stream";

    pub fn unknown() -> Self {
        Self {
            mime: Self::UNKNOWN_MIME.to_owned(),
            name: "Unknown format".to_owned(),
            puid: None,
            version: None,
            evidence: "no match".to_owned(),
            release: None,
            mismatch: None,
        }
    }

    /// The name with the version, unless the name has it already.
    pub fn title(&self) -> String {
        match &self.version {
            Some(version) if !self.name.split_whitespace().any(|word| word == version) => {
                format!("{} {version}", self.name)
            }
            _ => self.name.clone(),
        }
    }
}
