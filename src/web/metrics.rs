//! Prometheus metrics. No label holds a reference or a name, so they reveal nothing about any
//! accession.

use std::{sync::LazyLock, time::Duration};

use actix_web::{HttpResponse, http::header, web::Data};
use prometheus_client::{
    encoding::text::encode,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};

use super::{Result, Route};
use crate::{
    archive::{Archive, jobs::IngestStatus},
    web::Error,
};

/// Path prefixes that are counted separately. The first that matches wins.
const AREAS: [&str; 8] =
    ["/iiif/image", "/iiif/manifest", "/iiif/search", "/iiif", "/files", "/api", "/review", "/"];
const STATUS_CLASSES: [&str; 5] = ["1xx", "2xx", "3xx", "4xx", "5xx"];

type Labels = Vec<(&'static str, &'static str)>;

/// Counts are per process, as Prometheus expects.
static HTTP_METRICS: LazyLock<HttpMetrics> = LazyLock::new(|| HttpMetrics {
    requests: Family::default(),
    seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.0005, 4.0, 9))),
});

struct HttpMetrics {
    requests: Family<[(&'static str, &'static str); 2], Counter>,
    seconds: Family<[(&'static str, &'static str); 1], Histogram>,
}

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/metrics", metrics)]
}

pub(super) fn area_of(path: &str) -> &'static str {
    AREAS.into_iter().find(|area| path.starts_with(area)).unwrap_or("/")
}

pub(super) fn record_request(area: &'static str, status: u16, elapsed: Duration) {
    let class = STATUS_CLASSES[usize::from(status / 100).clamp(1, 5) - 1];
    HTTP_METRICS.requests.get_or_create(&[("area", area), ("status", class)]).inc();
    HTTP_METRICS.seconds.get_or_create(&[("area", area)]).observe(elapsed.as_secs_f64());
}

async fn metrics(archive: Data<Archive>) -> Result<HttpResponse> {
    let mut registry = Registry::with_prefix("fonds");
    registry.register("http_requests", "Requests answered", HTTP_METRICS.requests.clone());
    registry.register(
        "http_response_seconds",
        "Time until an answer starts",
        HTTP_METRICS.seconds.clone(),
    );

    let counts =
        tokio::time::timeout(Duration::from_secs(2), archive.jobs.count_ingests_by_status()).await;
    let counts = counts.ok().and_then(|counts| counts.ok());
    let catalogue_up: Gauge = Gauge::default();
    catalogue_up.set(counts.is_some().into());
    registry.register("catalogue_up", "Whether Postgres answers", catalogue_up);
    if let Some(counts) = counts {
        let ingests: Family<Labels, Gauge> = Family::default();
        for (status, count) in IngestStatus::ALL.iter().map(|&status| (status, 0)).chain(counts) {
            ingests.get_or_create(&vec![("status", status.as_str())]).set(count);
        }
        registry.register("ingests", "Queued ingests, by status", ingests);
    }

    let mut text = String::new();
    encode(&mut text, &registry).map_err(Error::internal)?;
    Ok(HttpResponse::Ok()
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .content_type("application/openmetrics-text; version=1.0.0; charset=utf-8")
        .body(text))
}
