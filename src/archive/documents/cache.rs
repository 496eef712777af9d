//! The in-memory cache of small documents.

use bytes::Bytes;
use quick_cache::{OptionsBuilder, Weighter, sync::Cache};

use super::permitted::DocumentKey;

const CAPACITY_BYTES: u64 = 128 << 20;

#[derive(Debug, Clone)]
pub struct CachedDocument {
    pub plain: Bytes,
    pub gzipped: Bytes,
}

pub(super) type DocumentCache = Cache<DocumentKey, CachedDocument, DocumentWeighter>;

#[derive(Debug, Clone)]
pub(super) struct DocumentWeighter;

impl Weighter<DocumentKey, CachedDocument> for DocumentWeighter {
    fn weight(&self, _: &DocumentKey, document: &CachedDocument) -> u64 {
        let overhead = size_of::<(DocumentKey, CachedDocument)>();
        (overhead + document.plain.len() + document.gzipped.len()) as u64
    }
}

/// It has one shard, because a document must fit in its shard.
pub(super) fn document_cache() -> DocumentCache {
    let options = OptionsBuilder::new()
        .shards(1)
        .estimated_items_capacity(4096)
        .weight_capacity(CAPACITY_BYTES)
        .build()
        .expect("the options are constants");
    Cache::with_options(options, DocumentWeighter, Default::default(), Default::default())
}
