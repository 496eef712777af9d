//! Identifies the caller from a bearer token or a session cookie. An anonymous caller costs no
//! query.

use std::future::{Ready, ready};

use actix_web::{
    FromRequest, HttpRequest,
    dev::Payload,
    http::{StatusCode, header},
};
use futures_util::future::{Either, LocalBoxFuture};

use super::{
    cookies,
    cookies::{ADVISED_COOKIE, PREVIEW_COOKIE},
    roles::require_role,
};
use crate::{
    access::{Audience, CallerViewpoint, Role, Viewpoint},
    archive::{
        Archive,
        auth::{Identity, Secret},
    },
    web::{Error, Result, app_data::archive_of},
};

/// Whoever sent a request, signed in or not.
#[derive(Debug, Clone)]
pub(crate) struct Caller {
    pub viewpoint: CallerViewpoint,
    pub identity: Option<Identity>,
}

/// The holder of a valid bearer token. Cookies are ignored, so a route that takes this needs no
/// CSRF check.
#[derive(Debug, Clone)]
pub(crate) struct Bearer(pub Identity);

impl Caller {
    /// By bearer token if there is one, and otherwise by cookies.
    pub async fn authenticate(archive: &Archive, request: &HttpRequest) -> Result<Self> {
        if bearer_token(request).is_some() {
            let Bearer(identity) = Bearer::authenticate(archive, request).await?;
            return Ok(Self { viewpoint: identity.viewpoint().into(), identity: Some(identity) });
        }
        // An expired session makes the caller anonymous, and is not an error.
        let identity = match cookies::session_secret(request) {
            Some(session) => archive.auth.sessions.identity(&session).await?,
            None => None,
        };
        Ok(Self::from_cookies(request, identity))
    }

    /// The caller, if they are an admin or have one of `roles`.
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        require_role(self.identity.as_ref(), roles)
    }

    /// Whether this is a member of staff who chose to view as the public.
    pub fn is_previewing(&self) -> bool {
        self.identity.as_ref().is_some_and(|identity| identity.has_any_role(&[Role::Reviewer]))
            && self.viewpoint.default.audience != Audience::Staff
    }

    fn from_cookies(request: &HttpRequest, identity: Option<Identity>) -> Self {
        let mut viewpoint =
            CallerViewpoint::from(identity.as_ref().map_or(Viewpoint::PUBLIC, Identity::viewpoint));
        if let Some(root) =
            cookies::get(request, PREVIEW_COOKIE).filter(|_| viewpoint.is_exactly(Viewpoint::STAFF))
        {
            viewpoint =
                CallerViewpoint { default: Viewpoint::PUBLIC, previewed: root.parse().ok() };
        }
        if cookies::get(request, ADVISED_COOKIE).is_some() {
            viewpoint.default.audience = viewpoint.default.audience.max(Audience::Advised);
        }
        Self { viewpoint, identity }
    }
}

impl Bearer {
    async fn authenticate(archive: &Archive, request: &HttpRequest) -> Result<Self> {
        let unauthorized = |detail| Error::new(StatusCode::UNAUTHORIZED, detail);
        let secret = bearer_token(request).ok_or_else(|| {
            unauthorized(
                "Send a token as \"Authorization: Bearer TOKEN\". `fonds token create` makes one.",
            )
        })?;
        let identity = archive.auth.tokens.identity(&secret).await?;
        identity.map(Self).ok_or_else(|| unauthorized("This token is unknown or revoked."))
    }

    /// The holder, if they are an admin or have one of `roles`.
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        require_role(Some(&self.0), roles)
    }
}

impl FromRequest for Caller {
    type Error = Error;
    type Future = Either<Ready<Result<Self>>, LocalBoxFuture<'static, Result<Self>>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        // Most requests are anonymous, and need no allocation here.
        if bearer_token(request).is_none() && cookies::session_secret(request).is_none() {
            return Either::Left(ready(Ok(Self::from_cookies(request, None))));
        }
        let request = request.clone();
        Either::Right(Box::pin(
            async move { Self::authenticate(archive_of(&request)?, &request).await },
        ))
    }
}

impl FromRequest for Bearer {
    type Error = Error;
    type Future = LocalBoxFuture<'static, Result<Self>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async move { Self::authenticate(archive_of(&request)?, &request).await })
    }
}

/// Other schemes, such as a proxy's `Basic`, are ignored.
pub(super) fn bearer_token(request: &HttpRequest) -> Option<Secret> {
    let value = String::from_utf8_lossy(request.headers().get(header::AUTHORIZATION)?.as_bytes());
    let (scheme, token) = value.split_once(' ').unwrap_or((&value, ""));
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().into())
}
