//! `If-Match`, for every route (RFC 9110, 13.1.1). A client sends it to resume a download only if
//! the file is still the same.

use actix_web::{
    ResponseError,
    body::BoxBody,
    dev::{ServiceRequest, ServiceResponse},
    http::{StatusCode, header},
    middleware::Next,
};

use crate::web::{Error, caching::listed_tags};

pub(crate) async fn if_match(
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    // `*` matches whatever exists, and anything else gets its own error.
    if !request.headers().contains_key(header::IF_MATCH)
        || listed_tags(request.headers(), header::IF_MATCH).any(|tag| tag == "*")
    {
        return next.call(request).await;
    }
    let failed = |detail| Error::new(StatusCode::PRECONDITION_FAILED, detail).error_response();
    if !request.method().is_safe() {
        let response =
            failed("Nothing was changed: what can be changed here has no ETag to match.");
        return Ok(request.into_response(response));
    }
    // The route runs first, because a 412 confirms that something exists.
    let response = next.call(request).await?;
    let status = response.status();
    let current = response.headers().get(header::ETAG);
    let matches = listed_tags(response.request().headers(), header::IF_MATCH)
        .any(|tag| !tag.starts_with("W/") && current.is_some_and(|current| current == tag));
    let has_representation = status.is_success()
        || [StatusCode::NOT_MODIFIED, StatusCode::RANGE_NOT_SATISFIABLE].contains(&status);
    Ok(match has_representation && !matches {
        true => response.into_response(failed("What is at this address does not match If-Match.")),
        false => response,
    })
}
