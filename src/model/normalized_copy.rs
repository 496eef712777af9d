//! Access and preservation copies that came in a package together with their originals.

use super::{RawPath, string_enum};

string_enum! {
    pub enum CopyPurpose {
        Access = "access",
        Preservation = "preservation",
    }
}

/// A file that is offered with its original, and not listed by itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NormalizedCopy {
    pub path: RawPath,
    pub original: RawPath,
    pub purpose: CopyPurpose,
    pub size: u64,
    pub is_member: bool,
    /// Whether the transfer states a rule for it that its original does not have.
    pub has_own_rules: bool,
}
