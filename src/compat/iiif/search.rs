//! The released names of `fonds::iiif::search`.

use crate::iiif::search::SearchQuery;
#[doc(hidden)]
pub use crate::iiif::search::passage::MatchLocation as Place;
#[doc(hidden)]
pub use crate::iiif::search::passage::SearchPassage as Passage;
#[doc(hidden)]
pub use crate::iiif::search::query::QueryTooLongError as TooLong;
#[doc(hidden)]
pub use crate::iiif::search::query::SearchQuery as Query;
#[doc(hidden)]
pub use crate::iiif::search::query::SearchTerm as Term;
#[doc(hidden)]
pub use crate::iiif::search::results::SearchResults as Results;

impl SearchQuery {
    #[deprecated]
    #[doc(hidden)]
    pub const CHARACTERS: usize = Self::MAX_CHARACTERS;

    #[deprecated]
    #[doc(hidden)]
    pub const TERMS: usize = Self::MAX_TERMS;

    #[deprecated]
    #[doc(hidden)]
    pub fn pieces<'a>(&self, text: &'a str) -> Vec<(&'a str, bool)> {
        self.split_at_matches(text)
    }
}
