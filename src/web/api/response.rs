//! Starts the responses of the API, none of which may be cached.

use actix_web::{
    HttpResponse, HttpResponseBuilder,
    http::{StatusCode, header},
};

use crate::web::caching::PRIVATE_NO_STORE;

pub(super) fn api_response(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    response.insert_header((header::CACHE_CONTROL, PRIVATE_NO_STORE));
    response
}
