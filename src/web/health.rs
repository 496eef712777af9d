//! What a supervisor or a load balancer asks.

use actix_web::{HttpResponse, http::header, web::Data};

use super::{Result, Route};
use crate::archive::Archive;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/healthz", alive), Route::get("/readyz", ready)]
}

async fn alive() -> HttpResponse {
    HttpResponse::Ok()
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .content_type("text/plain")
        .body("ok\n")
}

/// Without the catalogue no access can be checked, so nothing can be served.
async fn ready(archive: Data<Archive>) -> Result<HttpResponse> {
    archive.clock().await?;
    Ok(alive().await)
}
