//! The in-memory cache of small pictures and of parsed outlines.

use std::sync::Arc;

use bytes::Bytes;
use quick_cache::{Weighter, sync::Cache};

use super::{body::MAX_BYTES_IN_MEMORY, key::ImageKey};
use crate::{
    load::{CacheStats, MeteredCache},
    model::Outline,
};

const PICTURE_CAPACITY_BYTES: u64 = 64 << 20;
/// Counted in pages and bookmarks.
const OUTLINE_CAPACITY: u64 = 400_000;

pub(super) struct MemoryCache {
    pictures: MeteredCache<ImageKey, Bytes, LengthWeighter>,
    outlines: MeteredCache<ImageKey, Arc<Outline>, LengthWeighter>,
}

impl MemoryCache {
    pub(super) fn new() -> Self {
        Self {
            pictures: MeteredCache::new(
                "images",
                Cache::with_weighter(4000, PICTURE_CAPACITY_BYTES, LengthWeighter),
            ),
            outlines: MeteredCache::unsharded("outlines", 32, OUTLINE_CAPACITY, LengthWeighter),
        }
    }

    pub(super) fn stats(&self) -> [CacheStats; 2] {
        [self.pictures.stats(), self.outlines.stats()]
    }

    pub(super) fn picture(&self, key: ImageKey) -> Option<Bytes> {
        self.pictures.get(&key)
    }

    /// Ignores a picture that is too large.
    pub(super) fn insert_picture(&self, key: ImageKey, bytes: &Bytes) {
        if bytes.len() as u64 <= MAX_BYTES_IN_MEMORY {
            self.pictures.insert(key, bytes.clone());
        }
    }

    pub(super) fn outline(&self, key: ImageKey) -> Option<Arc<Outline>> {
        self.outlines.get(&key)
    }

    pub(super) fn insert_outline(&self, key: ImageKey, outline: &Arc<Outline>) {
        self.outlines.insert(key, Arc::clone(outline));
    }
}

/// Weighs an item by its length, plus a fixed overhead.
#[derive(Clone)]
struct LengthWeighter;

impl Weighter<ImageKey, Bytes> for LengthWeighter {
    fn weight(&self, _: &ImageKey, bytes: &Bytes) -> u64 {
        bytes.len() as u64 + 128
    }
}

impl Weighter<ImageKey, Arc<Outline>> for LengthWeighter {
    fn weight(&self, _: &ImageKey, outline: &Arc<Outline>) -> u64 {
        (outline.pages.len() + outline.bookmarks.len()) as u64 + 8
    }
}
