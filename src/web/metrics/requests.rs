//! Counts and times the requests of this process.

use std::{sync::LazyLock, time::Duration};

use prometheus_client::{
    metrics::{
        counter::Counter,
        family::Family,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};

/// Path prefixes that are counted separately. The first that matches wins.
const AREAS: [&str; 8] =
    ["/iiif/image", "/iiif/manifest", "/iiif/search", "/iiif", "/files", "/api", "/review", "/"];
const STATUS_CLASSES: [&str; 5] = ["1xx", "2xx", "3xx", "4xx", "5xx"];

/// Counts are per process, as Prometheus expects.
static HTTP_METRICS: LazyLock<HttpMetrics> = LazyLock::new(|| HttpMetrics {
    requests: Family::default(),
    abandoned: Counter::default(),
    seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.0005, 4.0, 9))),
});

struct HttpMetrics {
    abandoned: Counter,
    requests: Family<[(&'static str, &'static str); 2], Counter>,
    seconds: Family<[(&'static str, &'static str); 1], Histogram>,
}

pub(in crate::web) fn area_of(path: &str) -> &'static str {
    AREAS.into_iter().find(|area| path.starts_with(area)).unwrap_or("/")
}

pub(in crate::web) fn record_request(area: &'static str, status: u16, elapsed: Duration) {
    let class = STATUS_CLASSES[usize::from(status / 100).clamp(1, 5) - 1];
    HTTP_METRICS.requests.get_or_create(&[("area", area), ("status", class)]).inc();
    HTTP_METRICS.seconds.get_or_create(&[("area", area)]).observe(elapsed.as_secs_f64());
}

pub(in crate::web) fn record_abandoned() {
    HTTP_METRICS.abandoned.inc();
}

pub(super) fn register(registry: &mut Registry) {
    registry.register("http_requests", "Requests answered", HTTP_METRICS.requests.clone());
    registry.register(
        "http_response_seconds",
        "Time until an answer starts",
        HTTP_METRICS.seconds.clone(),
    );
    registry.register(
        "http_abandoned",
        "Requests dropped because the client had gone",
        HTTP_METRICS.abandoned.clone(),
    );
}
