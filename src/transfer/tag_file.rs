//! Reads the small text files that come with a transfer, and BagIt's `Label: value` form.

use std::io::{
    Read, {self},
};

use encoding_rs::Encoding;

use super::encoding;
use crate::{crawl::Source, model::RawPath};

/// Enough for the SHA-512 of five million files.
pub const LARGEST_LIST: u64 = 1 << 30;
pub const LARGEST_TAGS: u64 = 16 << 20;

/// A file's text in UTF-8, except that bytes which may be a raw file name stay as they are unless
/// a legacy encoding is `declared`.
pub fn read(
    source: &Source,
    path: &RawPath,
    largest: u64,
    declared: Option<&'static Encoding>,
) -> io::Result<Vec<u8>> {
    let file = source.file(path)?;
    if file.metadata()?.len() > largest {
        return Err(io::Error::other(format!("it is larger than {} MiB", largest >> 20)));
    }
    let mut bytes = Vec::new();
    file.take(largest).read_to_end(&mut bytes)?;
    let legacy = declared.filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8);
    let decoded =
        encoding::decode_wide(&bytes).or_else(|| Some(legacy?.decode(&bytes).0.into_owned()));
    Ok(decoded.map_or(bytes, String::into_bytes))
}

/// The labels and values in `text`, and the numbers of the lines that are neither.
pub fn tags(text: &[u8]) -> (Vec<(String, String)>, Vec<usize>) {
    let text = encoding::decode(text).replace("\r\n", "\n").replace('\0', "");
    let (mut tags, mut faults) = (Vec::<(String, String)>::new(), Vec::new());
    for (number, line) in
        (1..).zip(text.split(['\n', '\r'])).filter(|(_, line)| !line.trim().is_empty())
    {
        match (tags.last_mut(), line.split_once(':')) {
            (Some((_, value)), _) if line.starts_with([' ', '\t']) => {
                value.extend([if value.is_empty() { "" } else { " " }, line.trim()]);
            }
            (_, Some((label, value))) => {
                tags.push((label.trim().to_owned(), value.trim().to_owned()))
            }
            (_, None) => faults.push(number),
        }
    }
    (tags, faults)
}
