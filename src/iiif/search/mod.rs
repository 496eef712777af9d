//! Content Search: parses a query, finds its matches in a text, and builds the responses of
//! versions 1 and 2. Knows nothing of where texts are stored, or of who may read them.

mod json;
pub(crate) mod passage;
pub(crate) mod query;
pub(crate) mod results;
mod v1;
mod v2;

pub(crate) use passage::{MatchLocation, SearchPassage};
pub(crate) use query::{SearchQuery, SearchTerm};
pub(crate) use results::SearchResults;
pub use results::{Completions, Highlight};

pub use crate::compat::iiif::search::*;
