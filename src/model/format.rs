//! What kind of file some bytes are, and how that is known.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format {
    /// The media type, without parameters; `application/octet-stream` when none is known.
    pub mime: String,
    /// For people: "Microsoft Word Document".
    pub name: String,
    /// The PRONOM identifier: `fmt/40`.
    pub puid: Option<String>,
    pub version: Option<String>,
    /// What the answer rests on: "byte match at 0".
    pub evidence: String,
    /// The signature release that gave the PUID.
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

/// A count with its noun: "1 file", "2 files".
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A number of bytes for people, in decimal units: "1.5 MB".
pub fn human_size(bytes: u64) -> String {
    if bytes < 1000 {
        return counted(bytes, "byte", "bytes");
    }
    let mut value = bytes as f64;
    for unit in ["kB", "MB", "GB", "TB"] {
        value /= 1000.0;
        if value < 999.95 {
            return format!("{value:.1} {unit}");
        }
    }
    format!("{:.1} PB", value / 1000.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_round_into_the_next_unit() {
        let sizes = [0, 1, 999, 1500, 999_999].map(human_size);
        assert_eq!(sizes, ["0 bytes", "1 byte", "999 bytes", "1.5 kB", "1.0 MB"]);
    }
}
