//! Prometheus metrics. No label holds a reference or a name, so they reveal nothing about any
//! accession.

mod load;
mod requests;

use std::time::Duration;

use actix_web::{HttpResponse, http::header, web::Data};
use prometheus_client::{
    encoding::text::encode,
    metrics::{family::Family, gauge::Gauge},
    registry::Registry,
};
pub(super) use requests::{area_of, record_abandoned, record_request};

use super::{Error, Result, Route, response_budgets::ResponseBudgets};
use crate::archive::{Archive, jobs::IngestStatus};

type Labels = Vec<(&'static str, &'static str)>;

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/metrics", metrics)]
}

async fn metrics(archive: Data<Archive>, responses: Data<ResponseBudgets>) -> Result<HttpResponse> {
    let mut registry = Registry::with_prefix("fonds");
    requests::register(&mut registry);
    load::register(&mut registry, &archive, &responses);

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
