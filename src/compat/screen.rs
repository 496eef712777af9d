//! The released names of `fonds::screen`.

use crate::screen::Finding;
#[doc(hidden)]
pub use crate::screen::finding::FindingPassage as Passage;

impl Finding {
    #[deprecated]
    #[doc(hidden)]
    pub fn location() -> Self {
        Self::gps_position()
    }
}
