//! `bagit.txt`, which says how the rest of a bag is to be read.

use std::io::ErrorKind;

use encoding_rs::Encoding;

use crate::{
    model::RawPath,
    transfer::{file_tree::FileTree, text_file, text_file::MAX_TAG_FILE_BYTES},
};

pub const DECLARATION_FILE: &str = "bagit.txt";

#[derive(Debug, Clone, Copy, Default)]
pub struct BagDeclaration {
    /// Whether the bag follows version 1.0 or later, which is stricter than the drafts.
    pub is_version_1: bool,
    pub encoding: Option<&'static Encoding>,
}

impl BagDeclaration {
    /// The error message is a predicate, to follow the file's name.
    pub fn read(source: &dyn FileTree, file: &RawPath) -> Result<Self, String> {
        let bytes = match text_file::read(source, file, MAX_TAG_FILE_BYTES, None) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return Err("is missing".to_owned());
            }
            bytes => bytes.map_err(|error| format!("cannot be read: {error}"))?,
        };
        let text = String::from_utf8_lossy(&bytes);
        if text.starts_with('\u{FEFF}') {
            return Err("must not start with a byte order mark".to_owned());
        }
        let value = |label: &str| {
            let mut lines = text.split(['\r', '\n']);
            let value = lines.find_map(|line| line.strip_prefix(label)?.strip_prefix(':'));
            value.map(str::trim).ok_or_else(|| format!("has no line that starts with \"{label}:\""))
        };
        let version = value("BagIt-Version")?;
        let is_version_1 = match version.split_once('.') {
            Some((major @ ("0" | "1"), minor)) if minor.parse::<u32>().is_ok() => major == "1",
            _ => return Err(format!("gives the version \"{version}\", which BagIt does not have")),
        };
        let label = value("Tag-File-Character-Encoding")?;
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            None => Err(format!("gives the unknown encoding \"{label}\"")),
            encoding => Ok(Self { is_version_1, encoding }),
        }
    }
}
