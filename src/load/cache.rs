//! An in-memory cache that reports to the metrics.

use std::{
    hash::Hash,
    sync::atomic::{AtomicU64, Ordering},
};

use quick_cache::{OptionsBuilder, UnitWeighter, Weighter, sync::Cache};

/// It counts lookups itself, because `quick_cache` counts each load as two misses.
pub(crate) struct MeteredCache<K, V, W = UnitWeighter> {
    name: &'static str,
    cache: Cache<K, V, W>,
    hits: AtomicU64,
    misses: AtomicU64,
}

pub(crate) struct CacheStats {
    pub name: &'static str,
    pub items: usize,
    /// How full it is, from 0 to 1.
    pub fill: f64,
    pub hits: u64,
    pub misses: u64,
}

impl<K: Eq + Hash + Clone, V: Clone, W: Weighter<K, V> + Clone> MeteredCache<K, V, W> {
    pub fn new(name: &'static str, cache: Cache<K, V, W>) -> Self {
        Self { name, cache, hits: AtomicU64::new(0), misses: AtomicU64::new(0) }
    }

    /// Keeps an item of nearly its whole `capacity`. Otherwise an item must fit in its shard.
    pub fn unsharded(
        name: &'static str,
        expected_items: usize,
        capacity: u64,
        weighter: W,
    ) -> Self {
        let options = OptionsBuilder::new()
            .shards(1)
            .estimated_items_capacity(expected_items)
            .weight_capacity(capacity)
            .build()
            .expect("every required option is set");
        Self::new(
            name,
            Cache::with_options(options, weighter, Default::default(), Default::default()),
        )
    }

    pub fn get(&self, key: &K) -> Option<V> {
        let value = self.cache.get(key);
        let counter = if value.is_some() { &self.hits } else { &self.misses };
        counter.fetch_add(1, Ordering::Relaxed);
        value
    }

    pub fn insert(&self, key: K, value: V) {
        self.cache.insert(key, value);
    }

    /// Of the callers that miss one key at once, one runs `load`. The others wait, and count as hits.
    pub async fn get_or_insert_async<E>(
        &self,
        key: &K,
        load: impl Future<Output = Result<V, E>>,
    ) -> Result<V, E> {
        match self.cache.get_value_or_guard_async(key).await {
            Ok(value) => {
                self.hits.fetch_add(1, Ordering::Relaxed);
                Ok(value)
            }
            Err(guard) => {
                self.misses.fetch_add(1, Ordering::Relaxed);
                let value = load.await?;
                // Fails only if the key was written meanwhile.
                let _ = guard.insert(value.clone());
                Ok(value)
            }
        }
    }

    pub fn stats(&self) -> CacheStats {
        CacheStats {
            name: self.name,
            items: self.cache.len(),
            fill: self.cache.weight() as f64 / self.cache.capacity().max(1) as f64,
            hits: self.hits.load(Ordering::Relaxed),
            misses: self.misses.load(Ordering::Relaxed),
        }
    }
}
