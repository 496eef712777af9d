//! Serialises results in the API version that the client asked for.

use super::{
    results::{Completions, SearchResults},
    v1, v2,
};
use crate::iiif::SearchVersion;

impl SearchResults<'_> {
    pub fn to_json(&self, version: SearchVersion) -> serde_json::Result<Vec<u8>> {
        match version {
            SearchVersion::One => serde_json::to_vec(&v1::AnnotationList::new(self)),
            SearchVersion::Two => serde_json::to_vec(&v2::ResultPage::new(self)),
        }
    }
}

impl Completions<'_> {
    pub fn to_json(&self, version: SearchVersion) -> serde_json::Result<Vec<u8>> {
        match version {
            SearchVersion::One => serde_json::to_vec(&v1::TermList::new(self)),
            SearchVersion::Two => serde_json::to_vec(&v2::TermPage::new(self)),
        }
    }
}
