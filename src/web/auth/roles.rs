//! The roles that routes require, and the check for them. An admin passes every check.

use actix_web::http::StatusCode;

use crate::{
    access::Role,
    archive::auth::Identity,
    web::{Error, Result},
};

pub(crate) const REVIEWERS: &[Role] = &[Role::Reviewer];
/// Who may start ingests, read their results and publish through the API.
pub(crate) const OPERATORS: &[Role] = &[Role::Ingest, Role::Reviewer];

/// Fails with a 401 for an anonymous caller, and a 403 for one without any of `roles`.
pub(crate) fn require_role<'a>(
    identity: Option<&'a Identity>,
    roles: &[Role],
) -> Result<&'a Identity> {
    let identity = identity
        .ok_or_else(|| Error::new(StatusCode::UNAUTHORIZED, "Sign in, or send a bearer token."))?;
    if identity.has_any_role(roles) {
        return Ok(identity);
    }
    let allowed = roles.iter().filter(|&&role| role != Role::Admin).chain([&Role::Admin]);
    let allowed = allowed.map(|role| role.as_str()).collect::<Vec<_>>().join(" or ");
    let detail = format!("This needs the role {allowed}, and yours is {}.", identity.role);
    Err(Error::new(StatusCode::FORBIDDEN, detail))
}
