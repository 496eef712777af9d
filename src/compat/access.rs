//! The released names in `fonds::access`.

#[doc(hidden)]
pub use crate::access::position_ranges::PositionRanges as Spans;
use crate::{
    access::{Refusal, Scope, View},
    model::Entry,
};

impl Scope {
    #[deprecated]
    #[doc(hidden)]
    pub fn lists(&self, entry: &Entry) -> bool {
        self.is_listed(entry)
    }
}

impl View {
    #[deprecated]
    #[doc(hidden)]
    pub fn check(&self, entry: &Entry) -> Result<(), Refusal> {
        self.check_access(entry)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn key(&self) -> String {
        self.cache_key()
    }
}
