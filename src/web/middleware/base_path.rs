//! Removes the base URL's path from a request that has it, since a proxy may pass that path on or
//! strip it. Everything after this sees the path without it.

use actix_web::{
    HttpResponse,
    body::BoxBody,
    dev::{ServiceRequest, ServiceResponse},
    http::{Uri, header},
    middleware::Next,
};
use percent_encoding::percent_decode_str;

use crate::web::app_data::archive_of;

/// A proxy that strips the path can say so with this header.
const STRIPPED_HEADER: &str = "x-forwarded-prefix";

pub(crate) async fn strip_base_path(
    mut request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let base = archive_of(request.request())?.config.public_url.as_ref();
    let Some((base, rest)) =
        base.and_then(|base| Some((base, after_prefix(request.path(), base.path())?)))
    else {
        return next.call(request).await;
    };
    // With a base path of `/iiif`, a stripped request for a manifest starts with it too.
    let is_route = |path: &str| request.resource_map().has_resource(path);
    let was_stripped = is_route(request.path())
        && (rest.is_empty() || !is_route(rest) || request.headers().contains_key(STRIPPED_HEADER));
    if was_stripped {
        return next.call(request).await;
    }
    let query = request.uri().query().map(|query| format!("?{query}")).unwrap_or_default();
    if rest.is_empty() {
        let mut redirect = HttpResponse::TemporaryRedirect();
        redirect.insert_header((header::LOCATION, format!("{base}/{query}")));
        return Ok(request.into_response(redirect.finish()));
    }
    let uri = Uri::try_from(format!("{rest}{query}")).map_err(actix_web::error::ErrorBadRequest)?;
    request.match_info_mut().get_mut().update(&uri);
    request.head_mut().uri = uri;
    next.call(request).await
}

/// What follows the segments of `prefix` in `path`, however they are percent-encoded.
fn after_prefix<'a>(path: &'a str, prefix: &str) -> Option<&'a str> {
    prefix.strip_prefix('/')?.split('/').try_fold(path, |path, wanted| {
        let path = path.strip_prefix('/')?;
        let (segment, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        percent_decode_str(segment).eq(percent_decode_str(wanted)).then_some(rest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_is_whole_segments_in_any_encoding() {
        assert_eq!(after_prefix("/a/n%c3%a9/browse/R", "/a/n%C3%A9"), Some("/browse/R"));
        assert_eq!(after_prefix("/iiif", "/iiif"), Some(""));
        assert_eq!(after_prefix("/iiif2/x", "/iiif"), None);
        assert_eq!(after_prefix("/iiif/x", ""), None);
    }
}
