//! The state of the queues, the caches and the memory of responses.

use std::sync::atomic::AtomicU64;

use prometheus_client::{
    metrics::{
        counter::Counter,
        family::Family,
        gauge::{ConstGauge, Gauge},
    },
    registry::Registry,
};

use super::Labels;
use crate::{archive::Archive, web::response_budgets::ResponseBudgets};

pub(super) fn register(registry: &mut Registry, archive: &Archive, responses: &ResponseBudgets) {
    let mut queues = archive.queue_stats();
    queues.push(responses.downloads.stats());
    let mut queues = Series { registry, label: "queue", rows: queues, name: |queue| queue.name };
    queues.gauge("queue_limit", "The most that run at once", |queue| queue.limit as f64);
    queues.gauge("queue_running", "Work that is running", |queue| queue.running as f64);
    queues.gauge("queue_waiting", "Requests that wait for a turn", |queue| queue.waiting as f64);
    queues.counter("queue_refused", "Requests that got no turn", |queue| queue.refused);

    let rows = archive.cache_stats();
    let mut caches = Series { registry, label: "cache", rows, name: |cache| cache.name };
    caches.gauge("cache_items", "Items in memory", |cache| cache.items as f64);
    caches.gauge("cache_fill_ratio", "How full it is, from 0 to 1", |cache| cache.fill);
    caches.counter("cache_hits", "Lookups that found their item", |cache| cache.hits);
    caches.counter("cache_misses", "Lookups that did not", |cache| cache.misses);

    if let Some(bytes) = archive.images.service.disk_cache_bytes() {
        registry.register("image_cache_bytes", "Used by the disk cache", ConstGauge::new(bytes));
    }

    let rows = responses.memory_by_kind().collect();
    let mut memory = Series { registry, label: "kind", rows, name: |(kind, _)| kind };
    memory.gauge("response_memory_bytes", "Held by large responses", |(_, it)| {
        it.used_bytes() as f64
    });
    memory.counter("response_memory_refused", "Responses with no room", |(_, it)| it.refused());
}

/// Metrics that have one value for each of `rows`, labelled with its name.
struct Series<'a, T> {
    registry: &'a mut Registry,
    label: &'static str,
    rows: Vec<T>,
    name: fn(&T) -> &'static str,
}

impl<T> Series<'_, T> {
    fn gauge(&mut self, metric: &str, help: &str, value: fn(&T) -> f64) {
        let family = self.family(|gauge: &Gauge<f64, AtomicU64>, row| {
            gauge.set(value(row));
        });
        self.registry.register(metric, help, family);
    }

    fn counter(&mut self, metric: &str, help: &str, value: fn(&T) -> u64) {
        let family = self.family(|counter: &Counter, row| {
            counter.inc_by(value(row));
        });
        self.registry.register(metric, help, family);
    }

    fn family<M: Default>(&self, set: impl Fn(&M, &T)) -> Family<Labels, M> {
        let family = Family::default();
        for row in &self.rows {
            set(&family.get_or_create(&vec![(self.label, (self.name)(row))]), row);
        }
        family
    }
}
