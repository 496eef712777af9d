//! What screening found in one file. The doc comments of these types appear in the OpenAPI schema.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Bytes of context on either side of a match, and the most that is kept of the match itself.
const CONTEXT_BYTES: usize = 70;

/// All of one kind in one file. Stored as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Finding {
    /// A built-in kind, such as `IBAN`, or the name of one of the archive's lists or patterns.
    pub kind: String,
    pub count: u64,
    /// The first few.
    pub passages: Vec<FindingPassage>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct FindingPassage {
    /// From 1.
    pub page: i32,
    pub before: String,
    pub exact: String,
    pub after: String,
}

impl Finding {
    /// The finding for a file that records where it was made.
    pub(crate) fn gps_position() -> Self {
        Self { kind: "GPS position".to_owned(), count: 1, passages: Vec::new() }
    }
}

impl FindingPassage {
    pub(super) fn new(page: i32, text: &str, range: Range<usize>) -> Self {
        let end = range.end.min(text.ceil_char_boundary(range.start + CONTEXT_BYTES));
        let first = text.floor_char_boundary(range.start.saturating_sub(CONTEXT_BYTES));
        let last = text.ceil_char_boundary(end + CONTEXT_BYTES);
        let single_line =
            |excerpt: &str| excerpt.replace(|c: char| c.is_whitespace() || c.is_control(), " ");
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        Self {
            page,
            before: format!("{}{}", ellipsis(first > 0), single_line(&text[first..range.start])),
            exact: single_line(&text[range.start..end]),
            after: format!("{}{}", single_line(&text[end..last]), ellipsis(last < text.len())),
        }
    }
}
