//! Validators and `Cache-Control`. Check access first: a 304 confirms that something exists.

use std::{
    fmt::Debug,
    hash::{DefaultHasher, Hash, Hasher},
};

use actix_web::{
    HttpRequest, HttpResponse, HttpResponseBuilder,
    http::{
        StatusCode,
        header::{
            HeaderValue, {self},
        },
    },
};

/// The longest that others may go on showing something after it is closed or withdrawn.
const SHARED: &str = "public, max-age=60";
const PRIVATE: &str = "private, no-store";

#[derive(Debug, Clone)]
pub struct Validator {
    tag: String,
    is_public: bool,
}

impl Validator {
    /// For an answer whose bytes follow from `facts`. `is_public` is `View::is_public`.
    pub fn new(facts: impl Hash, is_public: bool) -> Self {
        let mut hasher = DefaultHasher::new();
        facts.hash(&mut hasher);
        Self::exactly(format_args!("{:016x}", hasher.finish()), is_public)
    }

    pub fn exactly(tag: impl std::fmt::Display, is_public: bool) -> Self {
        Self { tag: format!("\"{tag}\""), is_public }
    }

    /// For an answer with several encodings, which then share one tag.
    pub fn weak(self) -> Self {
        Self { tag: format!("W/{}", self.tag), ..self }
    }

    pub fn tag(&self) -> &str {
        &self.tag
    }

    /// The 304, if the caller has this answer already.
    pub fn not_modified(&self, request: &HttpRequest) -> Option<HttpResponse> {
        let lists =
            request.headers().get_all(header::IF_NONE_MATCH).filter_map(|list| list.to_str().ok());
        let mut tags =
            lists.flat_map(|list| list.split(',')).map(|tag| tag.trim().trim_start_matches("W/"));
        tags.any(|tag| tag == "*" || tag == self.tag.trim_start_matches("W/"))
            .then(|| self.respond(StatusCode::NOT_MODIFIED).finish())
    }

    /// Starts an answer with `ETag`, `Cache-Control` and `Vary`.
    pub fn respond(&self, status: StatusCode) -> HttpResponseBuilder {
        let control = HeaderValue::from_static(if self.is_public { SHARED } else { PRIVATE });
        let vary = HeaderValue::from_static("Accept-Encoding, Authorization, Cookie");
        let mut response = HttpResponse::build(status);
        response.insert_header((header::ETAG, self.tag.as_str()));
        response
            .insert_header((header::CACHE_CONTROL, control))
            .insert_header((header::VARY, vary));
        response
    }
}
