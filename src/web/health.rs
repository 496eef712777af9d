//! Liveness and readiness checks, for a supervisor or a load balancer.

use actix_web::{HttpResponse, http::header, web::Data};

use super::{Result, Route};
use crate::archive::Archive;

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/healthz", liveness), Route::get("/readyz", readiness)]
}

async fn liveness() -> HttpResponse {
    HttpResponse::Ok()
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .content_type("text/plain; charset=utf-8")
        .body("ok\n")
}

/// Without the catalogue no access can be checked, so nothing can be served.
async fn readiness(archive: Data<Archive>) -> Result<HttpResponse> {
    archive.views.clock().await?;
    Ok(liveness().await)
}
