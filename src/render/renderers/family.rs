//! Says which identified formats a renderer reads.

use crate::model::Format;

/// Each field is a list of patterns between `|`, compared without regard to case. A pattern may
/// start or end with `*`.
pub struct Family {
    pub mimes: &'static str,
    /// PRONOM's names. One covers every version, those in later signature releases too, and many
    /// formats have no media type.
    pub names: &'static str,
}

impl Family {
    pub const fn new(mimes: &'static str, names: &'static str) -> Self {
        Self { mimes, names }
    }

    pub fn has(&self, format: &Format) -> bool {
        any(self.mimes, &format.mime) || (format.puid.is_some() && any(self.names, &format.name))
    }
}

fn any(patterns: &str, value: &str) -> bool {
    let value = value.as_bytes();
    patterns.as_bytes().split(|&byte| byte == b'|').any(|pattern| match pattern {
        [] => false,
        [b'*', part @ .., b'*'] => value.windows(part.len()).any(|w| w.eq_ignore_ascii_case(part)),
        [b'*', end @ ..] => {
            value[value.len().saturating_sub(end.len())..].eq_ignore_ascii_case(end)
        }
        [start @ .., b'*'] => value[..value.len().min(start.len())].eq_ignore_ascii_case(start),
        whole => value.eq_ignore_ascii_case(whole),
    })
}
