//! The notice that a visitor accepts before seeing files with a content advisory.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};

use super::{
    context::RequestContext,
    cookies,
    cookies::{ADVISED_COOKIE, CookieScope},
    csrf,
    page::{AuthForm, AuthPage, continue_to_content},
};
use crate::{access::Level, iiif::auth::Prompt, web::Result};

pub(super) async fn show(context: RequestContext) -> Result<HttpResponse> {
    let mut page = AuthPage::new(&context, "notice", AuthForm::Advisory);
    let prompt = Prompt::for_level(Level::Advisory);
    let language = [page.layout.language];
    page.note = format!("{} {}", prompt.note.best_match(&language).join(" "), page.note);
    page.respond(&context, StatusCode::OK)
}

pub(super) async fn accept(context: RequestContext, body: Payload) -> Result<HttpResponse> {
    csrf::read_anonymous_form(&context.request, body).await?;
    let mut response = continue_to_content(&context)?;
    let base = context.archive.config.base_url();
    cookies::set(&mut response, &base, ADVISED_COOKIE, "yes", CookieScope::CrossSite);
    Ok(response)
}
