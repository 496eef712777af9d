//! The in-memory cache of documents.

use bytes::Bytes;
use quick_cache::Weighter;

use super::permitted::DocumentKey;
use crate::load::MeteredCache;

const CAPACITY_BYTES: u64 = 96 << 20;

#[derive(Debug, Clone)]
pub struct CachedDocument {
    pub plain: Bytes,
    pub gzipped: Bytes,
}

/// A document in the cache. All who read it share its bytes.
#[derive(Debug, Clone)]
pub(super) struct BuiltDocument {
    /// `None` for a large document. A manifest is some twenty times the size of its gzip.
    pub plain: Option<Bytes>,
    pub gzipped: Bytes,
}

pub(super) type DocumentCache = MeteredCache<DocumentKey, BuiltDocument, DocumentWeighter>;

#[derive(Debug, Clone)]
pub(super) struct DocumentWeighter;

impl Weighter<DocumentKey, BuiltDocument> for DocumentWeighter {
    fn weight(&self, _: &DocumentKey, document: &BuiltDocument) -> u64 {
        let overhead = size_of::<(DocumentKey, BuiltDocument)>();
        (overhead + document.plain.as_ref().map_or(0, Bytes::len) + document.gzipped.len()) as u64
    }
}

pub(super) fn document_cache() -> DocumentCache {
    MeteredCache::unsharded("documents", 4096, CAPACITY_BYTES, DocumentWeighter)
}
