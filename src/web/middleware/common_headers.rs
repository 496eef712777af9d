//! Wraps every route: CORS, `nosniff`, `Retry-After`, redirects for moved entries, metrics and the
//! request log.

use std::time::Instant;

use actix_web::{
    HttpResponse,
    body::BoxBody,
    dev::{ServiceRequest, ServiceResponse},
    http::{
        Method, StatusCode, header,
        header::{HeaderName, HeaderValue},
    },
    middleware::Next,
};

use super::moved_entry;
use crate::web::{error::RETRY_AFTER, metrics};

pub(crate) async fn common_headers(
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let area = metrics::area_of(request.path());
    let allows_cors = area.starts_with("/iiif") || area == "/files";
    let started = Instant::now();

    let mut response = if allows_cors && request.method() == Method::OPTIONS {
        let mut preflight = HttpResponse::NoContent();
        preflight.insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD"));
        preflight.insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, "Authorization, *"));
        request.into_response(
            preflight.insert_header((header::ACCESS_CONTROL_MAX_AGE, "86400")).finish(),
        )
    } else {
        next.call(request).await?
    };
    // If the lookup fails, the 404 is sent unchanged.
    if response.status() == StatusCode::NOT_FOUND
        && let Ok(Some(redirect)) = moved_entry::redirect(response.request()).await
    {
        response = response.into_response(redirect);
    }
    if response.status() == StatusCode::SERVICE_UNAVAILABLE
        && !response.headers().contains_key(header::RETRY_AFTER)
    {
        response.headers_mut().insert(RETRY_AFTER.0, RETRY_AFTER.1);
    }
    let mut set_header = |name: HeaderName, value| {
        response.headers_mut().insert(name, HeaderValue::from_static(value))
    };
    set_header(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    // With `*`, browsers do not let another site read a response to a request that had cookies.
    if allows_cors {
        set_header(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*");
        set_header(header::ACCESS_CONTROL_EXPOSE_HEADERS, "*");
    }
    let status = response.status().as_u16();
    let elapsed = started.elapsed();
    metrics::record_request(area, status, elapsed);
    // A path under /review can hold a sign-in link's secret.
    let path = if area == "/review" { area } else { response.request().path() };
    tracing::debug!(method = %response.request().method(), path, status, ms = elapsed.as_millis() as u64, "request");
    Ok(response)
}
