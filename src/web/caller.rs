//! Who is asking: a bearer token, a session cookie, or nobody, which costs no query.

use std::future::{Ready, ready};

use actix_web::{
    FromRequest, HttpRequest,
    dev::Payload,
    http::{StatusCode, header},
    web::Data,
};
use futures_util::future::{Either, LocalBoxFuture};

use super::{Error, Result};
use crate::{
    access::{Audience, Perspective, Role, Viewpoint},
    archive::{
        Archive,
        review::accounts::{Identity, Secret},
    },
};

pub(super) const SESSION_COOKIE: &str = "fonds_session";
/// Says that the advisory notice was accepted. Anybody may do that, so it is no secret.
pub(super) const ADVISED_COOKIE: &str = "fonds_advised";
/// Makes staff see what the public would if one accession, whose root's id it holds, were
/// published. It only takes rights away, so it is no secret either.
pub(super) const PREVIEW_COOKIE: &str = "fonds_preview";

#[derive(Debug, Clone)]
pub(crate) struct Caller {
    pub perspective: Perspective,
    pub identity: Option<Identity>,
}

/// The holder of a valid token. Cookies do not count, so no other site can make a browser call
/// a route that takes this.
#[derive(Debug, Clone)]
pub struct Bearer(pub Identity);

impl Caller {
    /// The caller, if they are an admin or have one of `roles`.
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        require(self.identity.as_ref(), roles)
    }

    /// Whether this is a member of staff who chose to view as the public.
    pub fn is_previewing(&self) -> bool {
        self.identity.as_ref().is_some_and(|identity| identity.has(&[Role::Reviewer]))
            && self.perspective.usual.audience != Audience::Staff
    }

    fn in_browser(request: &HttpRequest, identity: Option<Identity>) -> Self {
        let mut perspective =
            Perspective::from(identity.as_ref().map_or(Viewpoint::PUBLIC, Identity::viewpoint));
        if let Some(root) =
            cookie(request, PREVIEW_COOKIE).filter(|_| perspective.is(Viewpoint::STAFF))
        {
            perspective = Perspective { usual: Viewpoint::PUBLIC, previewed: root.parse().ok() };
        }
        if cookie(request, ADVISED_COOKIE).is_some() {
            perspective.usual.audience = perspective.usual.audience.max(Audience::Advised);
        }
        Self { perspective, identity }
    }
}

impl Bearer {
    /// The holder, if they are an admin or have one of `roles`.
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        require(Some(&self.0), roles)
    }
}

pub(crate) fn require<'a>(identity: Option<&'a Identity>, roles: &[Role]) -> Result<&'a Identity> {
    let identity = identity
        .ok_or_else(|| Error::new(StatusCode::UNAUTHORIZED, "Sign in, or send a bearer token."))?;
    if identity.has(roles) {
        return Ok(identity);
    }
    let needed = roles.iter().filter(|&&role| role != Role::Admin).chain([&Role::Admin]);
    let needed = needed.map(|role| role.as_str()).collect::<Vec<_>>().join(" or ");
    let detail = format!("This needs the role {needed}, and yours is {}.", identity.role);
    Err(Error::new(StatusCode::FORBIDDEN, detail))
}

impl FromRequest for Caller {
    type Error = Error;
    type Future = Either<Ready<Result<Self>>, LocalBoxFuture<'static, Result<Self>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        if bearer_token(request).is_some() {
            let bearer = Bearer::from_request(request, payload);
            return Either::Right(Box::pin(async move {
                let Bearer(identity) = bearer.await?;
                Ok(Self { perspective: identity.viewpoint().into(), identity: Some(identity) })
            }));
        }
        let Some(session) = cookie(request, SESSION_COOKIE).map(Secret::from) else {
            return Either::Left(ready(Ok(Self::in_browser(request, None))));
        };
        let request = request.clone();
        Either::Right(Box::pin(async move {
            // A session that has ended leaves a member of the public, not an error.
            let account = archive(&request)?.catalogue.session(session.digest()).await?;
            Ok(Self::in_browser(&request, account.map(Identity::from)))
        }))
    }
}

impl FromRequest for Bearer {
    type Error = Error;
    type Future = LocalBoxFuture<'static, Result<Self>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async move {
            let refusal = |detail| Error::new(StatusCode::UNAUTHORIZED, detail);
            let secret = bearer_token(&request).ok_or_else(|| {
                refusal("Send a token as \"Authorization: Bearer TOKEN\". `fonds token create` makes one.")
            })?;
            let token = archive(&request)?.catalogue.token(secret.digest()).await?;
            Ok(Self(token.ok_or_else(|| refusal("This token is unknown or revoked."))?.into()))
        })
    }
}

pub(super) fn archive(request: &HttpRequest) -> Result<&Data<Archive>> {
    Ok(request.app_data().ok_or_else(|| anyhow::anyhow!("the server has no archive"))?)
}

/// Another scheme, such as a proxy's `Basic`, is not addressed to us.
pub(super) fn bearer_token(request: &HttpRequest) -> Option<Secret> {
    let value = String::from_utf8_lossy(request.headers().get(header::AUTHORIZATION)?.as_bytes());
    let (scheme, token) = value.split_once(' ').unwrap_or((&value, ""));
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().into())
}

/// Read from bytes, because actix drops every cookie when one of a neighbouring site is malformed.
pub(super) fn cookie<'a>(request: &'a HttpRequest, name: &str) -> Option<&'a str> {
    let lines = request.headers().get_all(header::COOKIE);
    let mut pairs = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
    let value =
        pairs.find_map(|p| p.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="));
    str::from_utf8(value?).ok().filter(|value| !value.is_empty())
}
