//! The one-time link that sets up the first admin account, or sets an account's password. A `GET`
//! does not use it up, because mail scanners open every link.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};

use super::{
    context::RequestContext,
    csrf,
    page::{AuthForm, AuthPage},
    session::{home_url, start_session},
};
use crate::{
    archive::auth::Secret,
    web::{
        Error, Result,
        response::{as_sentence, redirect},
    },
};

fn invitation_secret(context: &RequestContext) -> Secret {
    context.query().text("key").unwrap_or_default().into()
}

pub(super) async fn show(context: RequestContext) -> Result<HttpResponse> {
    password_page(&context, "", None).await
}

pub(super) async fn accept(context: RequestContext, body: Payload) -> Result<HttpResponse> {
    let form = csrf::read_anonymous_form(&context.request, body).await?;
    let name = form.text("name").unwrap_or_default();
    let password = form.all("password").next();
    if password != form.all("again").next() {
        return password_page(&context, name, Some(Error::bad_request("the two passwords differ")))
            .await;
    }
    let accepted = context
        .archive
        .auth
        .invitations
        .accept(&invitation_secret(&context), name, password.unwrap_or_default())
        .await;
    match accepted.map_err(Error::from) {
        Ok((session, role)) => {
            start_session(&context, redirect(&home_url(&context, role)), &session, role).await
        }
        Err(error) => password_page(&context, name, Some(error)).await,
    }
}

async fn password_page(
    context: &RequestContext,
    name: &str,
    error: Option<Error>,
) -> Result<HttpResponse> {
    let Some(account) =
        context.archive.auth.invitations.invited_name(&invitation_secret(context)).await?
    else {
        return AuthPage::new(context, "spent", AuthForm::Done { closes_window: false })
            .respond(context, StatusCode::GONE);
    };
    let title_key = if account.is_some() { "welcome" } else { "first" };
    let mut page =
        AuthPage::new(context, title_key, AuthForm::Password { account, name: name.to_owned() });
    page.error = error.as_ref().map(|error| as_sentence(&error.detail));
    page.respond(context, error.map_or(StatusCode::OK, |error| error.status))
}
