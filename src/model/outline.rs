//! A document's pages and table of contents.

use serde::{Deserialize, Serialize};

use super::Size;

/// The pages of a file that can be paged through, and its table of contents.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline {
    pub pages: Vec<OutlinePage>,
    pub bookmarks: Vec<Bookmark>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct OutlinePage {
    pub size: Size,
    /// The document's own page label, such as "iv".
    pub label: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bookmark {
    pub title: String,
    /// Counted from 1. `None` for a heading that leads to no page of this document.
    pub page: Option<u32>,
    pub children: Vec<Bookmark>,
}
