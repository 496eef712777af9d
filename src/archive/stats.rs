//! Gathers the state of every queue and cache, for the metrics.

use super::{Archive, auth::HASHING};
use crate::load::{CacheStats, QueueStats};

impl Archive {
    pub(crate) fn queue_stats(&self) -> Vec<QueueStats> {
        let mut stats = vec![self.browse.queue_stats(), self.search.queue_stats(), HASHING.stats()];
        stats.extend([self.texts.queue_stats(), self.originals.queue_stats()]);
        stats.extend(self.documents.queue_stats());
        stats.extend(self.images.service.queue_stats());
        stats
    }

    pub(crate) fn cache_stats(&self) -> Vec<CacheStats> {
        let mut stats = vec![
            self.browse.cache_stats(),
            self.search.cache_stats(),
            self.documents.cache_stats(),
            self.texts.cache_stats(),
        ];
        stats.extend(self.views.cache_stats());
        stats.extend(self.images.service.cache_stats());
        stats
    }
}
