//! Matches identified formats by media type or PRONOM name.

use crate::model::Format;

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
    let value = value.as_bytes();
    patterns.as_bytes().split(|&byte| byte == b'|').any(|pattern| match pattern {
        [] => false,
        [b'*', infix @ .., b'*'] => {
            value.windows(infix.len()).any(|window| window.eq_ignore_ascii_case(infix))
        }
        [b'*', end @ ..] => {
            value[value.len().saturating_sub(end.len())..].eq_ignore_ascii_case(end)
        }
        [start @ .., b'*'] => value[..value.len().min(start.len())].eq_ignore_ascii_case(start),
        whole => value.eq_ignore_ascii_case(whole),
    })
}
