//! One signature's match, before PRONOM's priorities choose among several.

use super::registry::FormatIndex;

#[derive(Debug)]
pub(super) struct FormatMatch {
    pub(super) format: FormatIndex,
    /// Grows with the bytes and members that the signature checked.
    pub(super) weight: usize,
    pub(super) evidence: String,
}
