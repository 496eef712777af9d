//! The two things that select a Content Search service: its target and its API version.

use crate::model::{EntryId, Reference};

/// What a search service searches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SearchTarget<'a> {
    Accession(&'a Reference),
    /// One part of a large accession.
    Part(EntryId),
    /// The pages of one file.
    Document(EntryId),
}

/// The version of the Content Search API.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SearchVersion {
    One,
    Two,
}
