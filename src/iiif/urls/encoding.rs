//! References and names as path segments, in URLs and in the folders of a static export.

use std::fmt::Display;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::file_name::{MAX_NAME_BYTES, is_safe_on_static_host};
use crate::model::{EntryId, RawPath, Reference};

const ESCAPED_IN_SEGMENT: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const ESCAPED_IN_PATH: &AsciiSet = &ESCAPED_IN_SEGMENT.remove(b'/');

/// Percent-encodes a reference for the end of a URL's path. Its slashes are kept.
pub(crate) fn encode_reference(reference: &Reference) -> impl Display + '_ {
    utf8_percent_encode(reference.as_str(), ESCAPED_IN_PATH)
}

pub(super) fn encode_segment(segment: &str) -> impl Display + '_ {
    utf8_percent_encode(segment, ESCAPED_IN_SEGMENT)
}

/// Whether each segment can name a folder on a static host without clashing with an `index.json`.
pub(crate) fn is_safe_folder_path(reference: &Reference) -> bool {
    reference.segments().all(|segment| {
        let is_reserved = segment.starts_with("index") && segment.contains('.');
        segment.len() <= MAX_NAME_BYTES && !is_reserved && is_safe_on_static_host(segment)
    })
}

/// A name for a reference that is a single segment and valid on any file system.
pub(super) fn opaque_name(reference: &Reference) -> EntryId {
    EntryId::new(reference, &RawPath::root())
}
