//! Magic numbers that `infer` lacks, as do some releases of PRONOM.

use super::pronom::ByteWindow;

/// The media type and the name of the format that `window` matches.
pub(super) fn detect(window: &ByteWindow<'_>) -> Option<(&'static str, &'static str)> {
    let is_tnef = window.head().starts_with(b"\x78\x9f\x3e\x22");
    is_tnef.then_some(("application/vnd.ms-tnef", "Outlook winmail.dat"))
}
