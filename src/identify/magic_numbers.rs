//! Magic numbers that `infer` lacks, as do some releases of PRONOM.

use super::pronom::ByteWindow;

/// The media type and the name of the format that `window` matches.
pub(super) fn detect(window: &ByteWindow<'_>) -> Option<(&'static str, &'static str)> {
    match window.head() {
        [0x78, 0x9f, 0x3e, 0x22, ..] => Some(("application/vnd.ms-tnef", "Outlook winmail.dat")),
        // "SM" in a PST, and "SO" in an OST.
        [b'!', b'B', b'D', b'N', _, _, _, _, b'S', b'M' | b'O', ..] => {
            Some(("application/vnd.ms-outlook-pst", "Outlook store"))
        }
        _ => None,
    }
}
