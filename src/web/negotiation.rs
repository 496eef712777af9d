//! Content negotiation: what the `Accept` and `Accept-Encoding` headers allow.

use actix_web::{
    HttpRequest,
    http::{
        header,
        header::{AcceptEncoding, Encoding, Header},
    },
};

/// IIIF documents are sent as JSON-LD, unless the client accepts JSON and does not name JSON-LD.
pub(super) fn accepts_only_plain_json(request: &HttpRequest) -> bool {
    let accepted = request.headers().get(header::ACCEPT).and_then(|types| types.to_str().ok());
    accepted.is_some_and(|types| types.contains("application/json") && !types.contains("ld+json"))
}

pub(super) fn prefers_gzip(request: &HttpRequest) -> bool {
    let supported = [Encoding::gzip(), Encoding::identity()];
    let accepted = AcceptEncoding::parse(request).ok();
    accepted.and_then(|accepted| accepted.negotiate(supported.iter())) == Some(Encoding::gzip())
}
