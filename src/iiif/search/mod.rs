//! Content Search: what a query means, where it matches a text, and the answers of versions 2
//! and 1. Knows nothing of where texts are kept, or of who may read them.

mod current;
mod older;
mod passage;
mod query;
mod results;

pub use passage::{Passage, Place};
pub use query::{Query, Term, TooLong};
pub use results::{Completions, Highlight, Results};
