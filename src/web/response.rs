//! Builds the responses of the sign-in and staff pages.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
};
use askama::Template;

use super::Result;
use crate::web::Error;

pub(super) fn html_response(status: StatusCode, page: &impl Template) -> Result<HttpResponse> {
    let html = page.render().map_err(Error::internal)?;
    Ok(HttpResponse::build(status).content_type("text/html; charset=utf-8").body(html))
}

/// A 303, which makes the browser follow a form with a `GET`.
pub(super) fn redirect(url: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((header::LOCATION, url)).finish()
}

/// Capitalises an error message and adds a full stop. Messages are written to follow "fonds: " on a
/// terminal.
pub(super) fn as_sentence(message: &str) -> String {
    let mut characters = message.trim_end_matches('.').chars();
    let first = characters.next().map(|first| first.to_ascii_uppercase());
    first.into_iter().chain(characters).chain(['.']).collect()
}
