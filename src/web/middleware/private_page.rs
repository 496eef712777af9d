//! Wraps the sign-in and staff pages: keeps them out of caches and frames, and turns an error into
//! an HTML page or a prompt to sign in.

use actix_web::{
    FromRequest, HttpRequest, HttpResponse,
    body::BoxBody,
    dev::{ServiceRequest, ServiceResponse},
    http::{Method, StatusCode, header, header::HeaderValue},
    middleware::Next,
};
use askama::Template;

use crate::web::{
    Error, Result,
    app_data::archive_of,
    auth::{StaffContext, cookies, cookies::PREVIEW_COOKIE, expired_form::ExpiredForm, login},
    caching::PRIVATE_NO_STORE,
    layout::PageLayout,
    response::{as_sentence, html_response, redirect},
};

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'self'; \
    script-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

#[derive(Template)]
#[template(path = "staff/error.html")]
struct StaffErrorPage {
    layout: PageLayout,
    detail: String,
    was_form: bool,
}

pub(crate) async fn private_page(
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let base = archive_of(request.request())?.config.base_url();
    let (request, mut response) = next.call(request).await?.into_parts();
    if let Some(error) = response.error().and_then(|error| error.as_error::<Error>()) {
        response = error_page(&request, base.path(), error).await?;
    }
    // A staff page shows closed files, so opening one ends the preview as the public.
    let is_navigation =
        request.headers().get("sec-fetch-mode").is_none_or(|mode| mode == "navigate");
    let is_staff_page =
        request.match_pattern().is_some_and(|pattern| !pattern.contains("/iiif/auth/"));
    if is_navigation
        && is_staff_page
        && request.method() == Method::GET
        && cookies::get(&request, PREVIEW_COOKIE).is_some()
    {
        cookies::remove(&mut response, &base, PREVIEW_COOKIE);
    }
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::CACHE_CONTROL, PRIVATE_NO_STORE),
        (header::REFERRER_POLICY, "same-origin"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    Ok(ServiceResponse::new(request, response))
}

async fn error_page(request: &HttpRequest, base: &str, error: &Error) -> Result<HttpResponse> {
    let was_form = request.method() == Method::POST;
    let expired = ExpiredForm::from_extensions(request);
    if was_form && (expired.is_some() || error.status == StatusCode::UNAUTHORIZED) {
        // With an invalid bearer token there is no context, and the plain error page below is sent.
        match (StaffContext::extract(request).await, expired) {
            (Ok(context), Some(expired)) if context.caller.identity.is_some() => {
                return expired.offer_to_resend(context.layout(""), error.status);
            }
            (Ok(context), expired) => return login::prompt_after_expired_form(&context, expired),
            (Err(_), _) => {}
        }
    } else if error.status == StatusCode::UNAUTHORIZED {
        let path = request.uri().path_and_query().map_or("/review", |uri| uri.as_str());
        let next: String =
            url::form_urlencoded::byte_serialize(format!("{base}{path}").as_bytes()).collect();
        return Ok(redirect(&format!("{base}/review/sign-in?next={next}")));
    }
    let title = match error.status {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        status if status.is_client_error() => "That could not be done",
        _ => "Something went wrong",
    };
    let layout = PageLayout::new(base, title);
    html_response(
        error.status,
        &StaffErrorPage { layout, detail: as_sentence(&error.detail), was_form },
    )
}
