//! Matches identified formats by media type or PRONOM name.

use crate::model::{Format, glob_matches};

/// Each field is a list of case-insensitive patterns, separated by `|`. A pattern may start or end
/// with `*`.
pub(super) struct FormatMatcher {
    pub(super) mimes: &'static str,
    /// PRONOM's format names. A name covers every version, even those in later signature releases,
    /// and many formats have no media type.
    pub(super) names: &'static str,
}

impl FormatMatcher {
    pub(super) const fn new(mimes: &'static str, names: &'static str) -> Self {
        Self { mimes, names }
    }

    pub(super) fn matches(&self, format: &Format) -> bool {
        matches_any(self.mimes, &format.mime)
            || (format.puid.is_some() && matches_any(self.names, &format.name))
    }
}

fn matches_any(patterns: &str, value: &str) -> bool {
    let mut patterns = patterns.split_terminator('|');
    patterns.any(|pattern| glob_matches(pattern.as_bytes(), value.as_bytes()))
}
