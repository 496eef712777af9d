//! What the built-in detectors share: compiling a regex, and checking the boundaries of a match.

use std::ops::Range;

use regex::Regex;

/// Whether `range` is part neither of a longer code nor of a number with a decimal point.
pub(super) fn is_standalone(text: &str, range: &Range<usize>) -> bool {
    let before = &text.as_bytes()[..range.start];
    let after = &text.as_bytes()[range.end..];
    let is_alphanumeric = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    let is_fraction = matches!(before, [.., b'0'..=b'9', b'.']);
    let has_fraction = matches!(after, [b'.', b'0'..=b'9', ..]);
    !(is_alphanumeric(before.last())
        || is_alphanumeric(after.first())
        || is_fraction
        || has_fraction)
}

/// Panics on an invalid pattern, so it is only for literals in the source.
pub(super) fn compile_regex(pattern: &str) -> Regex {
    Regex::new(pattern).unwrap_or_else(|error| panic!("{error}"))
}
