//! Starts and ends the session of a browser.

use actix_web::HttpResponse;

use super::{
    context::RequestContext,
    cookies,
    cookies::{ADVISED_COOKIE, CookieScope, PREVIEW_COOKIE, SESSION_COOKIE},
};
use crate::{access::Role, archive::auth::Secret, web::Result};

/// Gives the browser the cookie of `session`, and deletes the session that it had before.
pub(super) async fn start_session(
    context: &RequestContext,
    mut response: HttpResponse,
    session: &Secret,
    role: Role,
) -> Result<HttpResponse> {
    delete_current_session(context).await?;
    let base = context.urls.base();
    cookies::set(
        &mut response,
        base,
        SESSION_COOKIE,
        session.expose(),
        CookieScope::for_role(role),
    );
    cookies::remove(&mut response, base, PREVIEW_COOKIE);
    Ok(response)
}

/// Deletes the session, and the cookies that affect what the browser is shown.
pub(super) async fn end_session(
    context: &RequestContext,
    mut response: HttpResponse,
) -> Result<HttpResponse> {
    delete_current_session(context).await?;
    for name in [SESSION_COOKIE, ADVISED_COOKIE, PREVIEW_COOKIE] {
        cookies::remove(&mut response, context.urls.base(), name);
    }
    Ok(response)
}

async fn delete_current_session(context: &RequestContext) -> Result<()> {
    if let Some(session) = context.session() {
        context.archive.auth.sessions.sign_out(&session).await?;
    }
    Ok(())
}

/// Where a user lands after signing in.
pub(super) fn home_url(context: &RequestContext, role: Role) -> String {
    format!("{}/{}", context.base(), if role == Role::Reader { "" } else { "review" })
}
