//! Login and logout with a name and a password, for staff and for readers.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    web::Payload,
};

use super::{
    context::RequestContext,
    csrf,
    expired_form::ExpiredForm,
    page::{AuthForm, AuthPage, continue_to_content},
    session::{end_session, home_url, start_session},
    staff_context::StaffContext,
};
use crate::{
    access::{Audience, Role},
    archive::auth::{LoginOutcome, THROTTLE_INTERVAL},
    web::{Result, layout::PageLayout, response::redirect},
};

pub(super) async fn show_staff_form(context: RequestContext) -> Result<HttpResponse> {
    AuthPage::new(&context, "staff", AuthForm::SignIn { name: String::new() })
        .respond(&context, StatusCode::OK)
}

pub(super) async fn show_reader_form(context: RequestContext) -> Result<HttpResponse> {
    if context.caller.viewpoint.default.audience >= Audience::Reader {
        return continue_to_content(&context);
    }
    AuthPage::new(&context, "reader", AuthForm::SignIn { name: String::new() })
        .respond(&context, StatusCode::OK)
}

pub(super) async fn submit_staff_form(
    context: RequestContext,
    body: Payload,
) -> Result<HttpResponse> {
    let query = context.query();
    let on_success = |role| {
        Ok(redirect(
            query.next_url().filter(|_| role != Role::Reader).unwrap_or(&home_url(&context, role)),
        ))
    };
    sign_in(&context, body, "staff", on_success).await
}

pub(super) async fn submit_reader_form(
    context: RequestContext,
    body: Payload,
) -> Result<HttpResponse> {
    sign_in(&context, body, "reader", |_| continue_to_content(&context)).await
}

async fn sign_in(
    context: &RequestContext,
    body: Payload,
    title_key: &str,
    on_success: impl FnOnce(Role) -> Result<HttpResponse>,
) -> Result<HttpResponse> {
    let form = csrf::read_anonymous_form(&context.request, body).await?;
    let expired = ExpiredForm::from_sign_in_form(&form);
    let name = form.text("name").unwrap_or_default();
    let password = form.all("password").next();
    let (status, error_key) =
        match context.archive.auth.sessions.sign_in(name, password.unwrap_or_default()).await? {
            LoginOutcome::Session(session, role) => {
                let response = match expired.filter(|_| role != Role::Reader) {
                    Some(expired) => {
                        let csrf = csrf::token_for(&session).expose().to_owned();
                        expired.offer_to_resend(
                            PageLayout { csrf, ..PageLayout::new(context.base(), "") },
                            StatusCode::OK,
                        )?
                    }
                    None => on_success(role)?,
                };
                return start_session(context, response, &session, role).await;
            }
            LoginOutcome::Wrong => (StatusCode::FORBIDDEN, "wrong"),
            LoginOutcome::Throttled => (StatusCode::TOO_MANY_REQUESTS, "throttled"),
        };
    let mut page = AuthPage::new(context, title_key, AuthForm::SignIn { name: name.to_owned() });
    page.error = Some(page.translate(error_key).to_owned());
    page.expired = expired;
    let mut response = page.respond(context, status)?;
    if status == StatusCode::TOO_MANY_REQUESTS {
        response.headers_mut().insert(header::RETRY_AFTER, THROTTLE_INTERVAL.as_secs().into());
    }
    Ok(response)
}

pub(super) async fn sign_out(context: StaffContext, body: Payload) -> Result<HttpResponse> {
    if context.caller.identity.is_some() {
        context.read_form(Role::ALL, body).await?;
    }
    end_session(&context, redirect(&format!("{}/review/sign-in", context.base()))).await
}

/// A `GET` with no CSRF token, because the specification has a viewer open this URL in a window.
pub(super) async fn iiif_logout(context: RequestContext) -> Result<HttpResponse> {
    let page = AuthPage::new(&context, "signed_out", AuthForm::Done { closes_window: false });
    end_session(&context, page.respond(&context, StatusCode::OK)?).await
}

/// Says that a form arrived after its session had expired, and asks the sender to sign in.
pub(crate) fn prompt_after_expired_form(
    context: &RequestContext,
    expired: Option<ExpiredForm>,
) -> Result<HttpResponse> {
    let page = AuthPage::new(context, "staff", AuthForm::SignIn { name: String::new() });
    let error = Some(page.translate("ended").to_owned());
    AuthPage { error, follows_expired_form: true, expired, ..page }
        .respond(context, StatusCode::UNAUTHORIZED)
}
