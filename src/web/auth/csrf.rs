//! Protection against cross-site request forgery. Each form carries a token that is derived from a
//! cookie's secret, which another site cannot know.

use actix_web::{
    HttpRequest,
    http::{StatusCode, header::HeaderValue},
    web::Payload,
};

use super::{cookies, cookies::FORM_COOKIE};
use crate::{
    archive::auth::Secret,
    web::{
        Error, Result,
        form::{FormFields, MAX_FORM_BYTES},
    },
};

/// The value of a form's `csrf` field. `secret` is the session's, or the one in `FORM_COOKIE`.
pub(super) fn token_for(secret: &Secret) -> Secret {
    secret.derive("form")
}

/// Fails with a 403 unless the form came from this site and carries the `expected` token.
pub(super) fn verify(
    request: &HttpRequest,
    form: &FormFields,
    expected: Option<&Secret>,
) -> Result<()> {
    let has_token =
        expected.zip(form.text("csrf")).is_some_and(|(token, sent)| token.matches(sent));
    if has_token && !is_cross_origin(request) {
        return Ok(());
    }
    let message = "Nothing was done. This form is out of date, or came from another site. Load its page again.";
    Err(Error::new(StatusCode::FORBIDDEN, message))
}

/// Whether the browser says that another origin sent the request. False if it says nothing.
pub(super) fn is_cross_origin(request: &HttpRequest) -> bool {
    fetch_site(request).is_some_and(|site| site != "same-origin" && site != "none")
}

/// Whether the browser says that one of our own pages sent the request. False if it says nothing.
pub(super) fn is_same_origin(request: &HttpRequest) -> bool {
    fetch_site(request).is_some_and(|site| site == "same-origin")
}

fn fetch_site(request: &HttpRequest) -> Option<&HeaderValue> {
    request.headers().get("sec-fetch-site")
}

/// Reads and verifies a form that needs no session, such as the sign-in form.
pub(super) async fn read_anonymous_form(
    request: &HttpRequest,
    body: Payload,
) -> Result<FormFields> {
    let form = FormFields::from_body(request, body, MAX_FORM_BYTES).await?;
    let expected = cookies::get(request, FORM_COOKIE).map(|secret| token_for(&secret.into()));
    verify(request, &form, expected.as_ref())?;
    Ok(form)
}
