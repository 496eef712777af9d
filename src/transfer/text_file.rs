//! Reads a transfer's tag files and checksum lists, up to a size limit.

use std::{io, io::Read};

use encoding_rs::Encoding;

use super::file_tree::FileTree;
use crate::{model::RawPath, tabular::encoding};

/// Enough for the SHA-512 of five million files.
pub const MAX_LIST_BYTES: u64 = 1 << 30;
pub const MAX_TAG_FILE_BYTES: u64 = 16 << 20;

/// Reads a file as UTF-8. Unless it is UTF-16 or UTF-32, or a legacy encoding is `declared`, its
/// bytes are returned unchanged, since they may be raw file names.
pub fn read(
    source: &dyn FileTree,
    path: &RawPath,
    max_bytes: u64,
    declared: Option<&'static Encoding>,
) -> io::Result<Vec<u8>> {
    let file = source.file(path)?;
    if file.metadata()?.len() > max_bytes {
        return Err(io::Error::other(format!("it is larger than {} MiB", max_bytes >> 20)));
    }
    let mut bytes = Vec::new();
    file.take(max_bytes).read_to_end(&mut bytes)?;
    let legacy = declared.filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8);
    let decoded =
        encoding::decode_wide(&bytes).or_else(|| Some(legacy?.decode(&bytes).0.into_owned()));
    Ok(decoded.map_or(bytes, String::into_bytes))
}
