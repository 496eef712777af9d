//! What surrounds every page: its heading, its headers, and what becomes of an error.

use std::fmt::Display;

use actix_web::{
    FromRequest, HttpRequest, HttpResponse,
    body::BoxBody,
    dev::{ServiceRequest, ServiceResponse},
    http::{
        Method, StatusCode,
        header::{
            HeaderValue, {self},
        },
    },
    middleware::Next,
};
use askama::Template;

use super::{cookies, entrance, pages::Heading, staff::Visit, unsent::UnsentForm};
use crate::{
    access::Role,
    archive::review::accounts::{Identity, Secret},
    web::{
        Error, Result,
        caller::{PREVIEW_COOKIE, archive, cookie},
    },
};

const POLICY: &str = "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'self'; \
    script-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub struct Frame {
    /// The base URL's own path.
    pub base: String,
    pub title: String,
    pub language: &'static str,
    pub identity: Option<Identity>,
    pub csrf: String,
    /// Tells this page's forms from those of the same page at another time.
    pub nonce: String,
    /// On the pages of one accession.
    pub heading: Option<Heading>,
}

impl Frame {
    pub fn new(base: String, title: impl Into<String>) -> Self {
        Self {
            base,
            title: title.into(),
            language: "en",
            identity: None,
            csrf: String::new(),
            nonce: Secret::generate("").map(|nonce| nonce.expose().to_owned()).unwrap_or_default(),
            heading: None,
        }
    }

    pub fn is_admin(&self) -> bool {
        self.identity.as_ref().is_some_and(|identity| identity.role == Role::Admin)
    }

    pub fn is_reader(&self) -> bool {
        self.identity.as_ref().is_some_and(|identity| identity.role == Role::Reader)
    }

    /// With commas between its thousands.
    pub fn number(&self, number: impl Display) -> String {
        let mut digits = number.to_string();
        for at in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert(at, ',');
        }
        digits
    }

    /// "1 file", or "1,200 files".
    pub fn count(&self, number: impl Display, one: &str, many: &str) -> String {
        let number = self.number(number);
        format!("{number} {}", if number == "1" { one } else { many })
    }

    pub fn files(&self, number: impl Display) -> String {
        self.count(number, "file", "files")
    }
}

pub fn render(status: StatusCode, page: &impl Template) -> Result<HttpResponse> {
    let html = page.render().map_err(anyhow::Error::new)?;
    Ok(HttpResponse::build(status).content_type("text/html; charset=utf-8").body(html))
}

pub fn redirect(to: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((header::LOCATION, to)).finish()
}

#[derive(Template)]
#[template(path = "review/error.html")]
struct ErrorPage {
    frame: Frame,
    detail: String,
    was_form: bool,
}

/// Keeps a page out of caches and frames, and shows an error as a page.
pub async fn guard(
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let base = archive(request.request())?.config.base_url();
    let (request, mut response) = next.call(request).await?.into_parts();
    if let Some(error) = response.error().and_then(|error| error.as_error::<Error>()) {
        response = error_page(&request, base.path(), error).await?;
    }
    // A staff page shows closed files, so to open one is to stop viewing as the public.
    let is_opened = request.headers().get("sec-fetch-mode").is_none_or(|mode| mode == "navigate");
    let is_staff_page =
        request.match_pattern().is_some_and(|pattern| !pattern.contains("/iiif/auth/"));
    if is_opened
        && is_staff_page
        && request.method() == Method::GET
        && cookie(&request, PREVIEW_COOKIE).is_some()
    {
        cookies::remove(&mut response, &base, PREVIEW_COOKIE);
    }
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::CACHE_CONTROL, "private, no-store"),
        (header::REFERRER_POLICY, "same-origin"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    Ok(ServiceResponse::new(request, response))
}

async fn error_page(request: &HttpRequest, base: &str, error: &Error) -> Result<HttpResponse> {
    let was_form = request.method() == Method::POST;
    let unsent = UnsentForm::of_request(request);
    if was_form && (unsent.is_some() || error.status == StatusCode::UNAUTHORIZED) {
        // A wrong bearer token has no visit, and gets the plain error below.
        match (Visit::extract(request).await, unsent) {
            (Ok(visit), Some(unsent)) if visit.caller.identity.is_some() => {
                return unsent.offer(visit.frame(""), error.status);
            }
            (Ok(visit), unsent) => return entrance::after_form(&visit, unsent),
            (Err(_), _) => {}
        }
    } else if error.status == StatusCode::UNAUTHORIZED {
        // A proxy may have stripped the base URL's path.
        let page = request.uri().path_and_query().map_or("/review", |here| here.as_str());
        let page =
            page.strip_prefix(base).filter(|rest| rest.starts_with("/review")).unwrap_or(page);
        let next: String =
            url::form_urlencoded::byte_serialize(format!("{base}{page}").as_bytes()).collect();
        return Ok(redirect(&format!("{base}/review/sign-in?next={next}")));
    }
    let title = match error.status {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        status if status.is_client_error() => "That could not be done",
        _ => "Something went wrong",
    };
    let frame = Frame::new(base.to_owned(), title);
    render(error.status, &ErrorPage { frame, detail: sentence(&error.detail), was_form })
}

/// Messages are written to follow "fonds: " on a terminal.
pub fn sentence(message: &str) -> String {
    let mut characters = message.trim_end_matches('.').chars();
    let first = characters.next().map(|first| first.to_ascii_uppercase());
    first.into_iter().chain(characters).chain(['.']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_by_thousands() {
        let frame = Frame::new(String::new(), "");
        let counts = [1, 999, 1000, 123_456, 1_234_567].map(|number| frame.files(number));
        assert_eq!(
            counts,
            ["1 file", "999 files", "1,000 files", "123,456 files", "1,234,567 files"]
        );
    }
}
