//! The page on which a signed-in user changes their own password.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use super::{
    cookies,
    cookies::{CookieScope, SESSION_COOKIE},
    staff_context::StaffContext,
};
use crate::{
    access::Role,
    archive::auth::MIN_PASSWORD_LENGTH,
    web::{
        Error, Result,
        layout::PageLayout,
        response::{as_sentence, html_response, redirect},
    },
};

#[derive(Template)]
#[template(path = "auth/password.html")]
struct PasswordPage {
    layout: PageLayout,
    is_done: bool,
    error: Option<String>,
}

pub(crate) async fn show(context: StaffContext) -> Result<HttpResponse> {
    context.require(Role::ALL)?;
    let is_done = context.query().text("done").is_some();
    html_response(
        StatusCode::OK,
        &PasswordPage { layout: context.layout("Your password"), is_done, error: None },
    )
}

pub(crate) async fn change(context: StaffContext, body: Payload) -> Result<HttpResponse> {
    let (identity, form) = context.read_form(Role::ALL, body).await?;
    let [current, new, repeated] =
        ["current", "password", "again"].map(|name| form.all(name).next().unwrap_or_default());
    let result = match context.session() {
        Some(_) if new != repeated => Err(Error::bad_request("the two new passwords differ")),
        Some(session) => context
            .archive
            .auth
            .sessions
            .change_password(&session, current, new)
            .await
            .map_err(Error::from),
        None => Err(Error::bad_request("a token has no password")),
    };
    match result {
        Ok(session) => {
            let mut response = redirect(&format!("{}/review/password?done=yes", context.base()));
            cookies::set(
                &mut response,
                &context.archive.config.base_url(),
                SESSION_COOKIE,
                session.expose(),
                CookieScope::for_role(identity.role),
            );
            Ok(response)
        }
        Err(error) => {
            let page = PasswordPage {
                layout: context.layout("Your password"),
                is_done: false,
                error: Some(as_sentence(&error.detail)),
            };
            html_response(error.status, &page)
        }
    }
}
