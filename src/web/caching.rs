//! HTTP caching: `ETag` and `Cache-Control`. Check access first, because a 304 confirms that
//! something exists.

use std::{
    fmt::Debug,
    hash::{DefaultHasher, Hash, Hasher},
};

use actix_web::{
    HttpRequest, HttpResponse, HttpResponseBuilder,
    http::{
        StatusCode, header,
        header::{HeaderMap, HeaderName, HeaderValue},
    },
};

/// `max-age` bounds how long a cache may serve something after it is closed or withdrawn.
const PUBLIC_MAX_AGE: &str = "public, max-age=60";
pub(super) const PRIVATE_NO_STORE: &str = "private, no-store";

/// A response's `ETag`, and whether shared caches may store it.
#[derive(Debug, Clone)]
pub struct Validator {
    tag: String,
    is_public: bool,
}

impl Validator {
    /// For a response whose bytes are determined by `inputs`. `is_public` is `View::is_public`.
    pub fn new(inputs: impl Hash, is_public: bool) -> Self {
        let mut hasher = DefaultHasher::new();
        inputs.hash(&mut hasher);
        Self::exactly(format_args!("{:016x}", hasher.finish()), is_public)
    }

    /// Uses `tag` as it is, without hashing it.
    pub fn exactly(tag: impl std::fmt::Display, is_public: bool) -> Self {
        Self { tag: format!("\"{tag}\""), is_public }
    }

    /// For a response with several encodings, which then share one tag.
    pub fn weak(self) -> Self {
        Self { tag: format!("W/{}", self.tag), ..self }
    }

    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// A 304, if `If-None-Match` matches.
    pub fn not_modified(&self, request: &HttpRequest) -> Option<HttpResponse> {
        let is_match = |tag: &str| tag == "*" || tag == self.tag.trim_start_matches("W/");
        requested_tags(request)
            .any(is_match)
            .then(|| self.respond(StatusCode::NOT_MODIFIED).finish())
    }

    /// Starts a response with `ETag`, `Cache-Control` and `Vary`.
    pub fn respond(&self, status: StatusCode) -> HttpResponseBuilder {
        let cache_control = HeaderValue::from_static(if self.is_public {
            PUBLIC_MAX_AGE
        } else {
            PRIVATE_NO_STORE
        });
        let vary = HeaderValue::from_static("Accept-Encoding, Authorization, Cookie");
        let mut response = HttpResponse::build(status);
        response.insert_header((header::ETAG, self.tag.as_str()));
        response
            .insert_header((header::CACHE_CONTROL, cache_control))
            .insert_header((header::VARY, vary));
        response
    }
}

/// Whether `If-None-Match` is `*`, which matches anything that exists.
pub(super) fn matches_any_tag(request: &HttpRequest) -> bool {
    requested_tags(request).any(|tag| tag == "*")
}

/// The tags of `If-None-Match`, which compares them weakly.
fn requested_tags(request: &HttpRequest) -> impl Iterator<Item = &str> {
    listed_tags(request.headers(), header::IF_NONE_MATCH).map(|tag| tag.trim_start_matches("W/"))
}

pub(super) fn listed_tags(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lists = headers.get_all(name).filter_map(|list| list.to_str().ok());
    lists.flat_map(|list| list.split(',')).map(str::trim)
}
