//! Redirects a request for an entry that has moved to the entry's new URL.

use actix_web::{
    FromRequest, HttpRequest, HttpResponse,
    http::{Method, header},
};

use crate::{
    model::EntryId,
    web::{Result, app_data::archive_of, auth::Caller, caching::PRIVATE_NO_STORE},
};

const ID_LENGTH: usize = 32;

/// For a request that got a 404. An entry can move back, so the redirect must not be cached.
pub(super) async fn redirect(request: &HttpRequest) -> Result<Option<HttpResponse>> {
    let uri = request.uri().path_and_query().map_or("", |uri| uri.as_str());
    let is_read = [Method::GET, Method::HEAD].contains(request.method());
    let Some((offset, old_id)) =
        find_entry_id(uri).filter(|_| is_read && request.match_pattern().is_some())
    else {
        return Ok(None);
    };
    let archive = archive_of(request)?;
    let caller = Caller::extract(request).await?;
    let Some(new_id) = archive.views.moved_to(old_id, caller.viewpoint).await? else {
        return Ok(None);
    };
    let base = archive.config.base_url();
    let prefix = &uri[..offset];
    let location = format!("{base}{prefix}{new_id}{}", &uri[offset + ID_LENGTH..]);
    let mut response = HttpResponse::MovedPermanently();
    response.insert_header((header::LOCATION, location));
    Ok(Some(response.insert_header((header::CACHE_CONTROL, PRIVATE_NO_STORE)).finish()))
}

/// The offset and value of the first entry id that starts a path segment or a parameter's value.
fn find_entry_id(uri: &str) -> Option<(usize, EntryId)> {
    uri.match_indices(['/', '=']).find_map(|(separator, _)| {
        let (id, rest) = uri[separator + 1..].split_at_checked(ID_LENGTH)?;
        let id =
            id.parse().ok().filter(|_| !rest.starts_with(|c: char| c.is_ascii_alphanumeric()))?;
        Some((separator + 1, id))
    })
}
