//! Reads, sets and removes cookies. All are `HttpOnly`, and `Secure` behind HTTPS.

use actix_web::{
    HttpRequest, HttpResponse,
    cookie::{Cookie, SameSite, time::Duration},
    http::header,
};

use crate::{access::Role, archive::auth::Secret, config::BaseUrl};

pub(super) const SESSION_COOKIE: &str = "fonds_session";
/// Records that the advisory notice was accepted. Anybody may do that, so it is not secret.
pub(crate) const ADVISED_COOKIE: &str = "fonds_advised";
/// Holds the id of an accession's root, and makes staff see what the public would if that accession
/// were published. It only removes rights, so it is not secret.
pub(crate) const PREVIEW_COOKIE: &str = "fonds_preview";
/// Holds the CSRF secret of a visitor who has no session yet.
pub(super) const FORM_COOKIE: &str = "fonds_form";

/// Whether a browser sends the cookie with requests from pages of other sites.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CookieScope {
    SameSite,
    /// For viewers on other sites. Browsers allow that only over HTTPS.
    CrossSite,
}

impl CookieScope {
    /// A staff session opens closed files, so no other site's page may ever use it.
    pub fn for_role(role: Role) -> Self {
        if role == Role::Reader { Self::CrossSite } else { Self::SameSite }
    }
}

/// Parses the header itself, because actix drops every cookie if one is malformed, and a
/// neighbouring site may have set that one.
pub(crate) fn get<'a>(request: &'a HttpRequest, name: &str) -> Option<&'a str> {
    let lines = request.headers().get_all(header::COOKIE);
    let mut pairs = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
    let value =
        pairs.find_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="));
    str::from_utf8(value?).ok().filter(|value| !value.is_empty())
}

pub(super) fn session_secret(request: &HttpRequest) -> Option<Secret> {
    get(request, SESSION_COOKIE).map(Secret::from)
}

/// The cookie lasts until the browser is closed, which suits a shared computer in a reading room.
pub(crate) fn set(
    response: &mut HttpResponse,
    base: &BaseUrl,
    name: &str,
    value: &str,
    scope: CookieScope,
) {
    let is_cross_site = scope == CookieScope::CrossSite && base.is_https();
    let cookie = Cookie::build(name, value)
        .path(if base.path().is_empty() { "/" } else { base.path() })
        .http_only(true)
        .secure(base.is_https())
        .same_site(if is_cross_site { SameSite::None } else { SameSite::Lax });
    let cookie = if value.is_empty() { cookie.max_age(Duration::ZERO) } else { cookie };
    // This fails only for an invalid header value, and a base URL is ASCII.
    let _ = response.add_cookie(&cookie.finish());
}

pub(crate) fn remove(response: &mut HttpResponse, base: &BaseUrl, name: &str) {
    set(response, base, name, "", CookieScope::SameSite);
}
