//! The token and probe services of IIIF Authorization Flow 2. A viewer on any site may use them, so
//! a token reveals no more than a reader could know, even if it was issued to staff.

use actix_web::{
    HttpRequest, HttpResponse,
    http::{StatusCode, header, header::HeaderValue},
    web::{Data, Path},
};
use askama::Template;
use serde::Serialize;
use url::Url;

use super::{
    caller::{Caller, bearer_token},
    context::RequestContext,
};
use crate::{
    access::{Audience, Refusal, Viewpoint},
    archive::Archive,
    iiif::auth::{CONTEXT, Prompt},
    model::{EntryId, LanguageMap},
    web::{Error, Result, Route, caching::PRIVATE_NO_STORE, response::html_response},
};

/// The token for a visitor who accepted the advisory. Anybody may do that, so it is not secret.
const ADVISED_TOKEN: &str = "advised";
/// A viewer then asks for a new token, and so learns whether the session has ended.
const TOKEN_LIFETIME_SECONDS: u32 = 600;

pub(crate) fn routes() -> Vec<Route> {
    vec![Route::get("/iiif/auth/token", token), Route::get("/iiif/auth/probe/{id}", probe)]
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TokenMessage<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    message_id: &'a str,
    #[serde(flatten)]
    result: TokenResult,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all_fields = "camelCase")]
enum TokenResult {
    #[serde(rename = "AuthAccessToken2")]
    Token { access_token: String, expires_in: u32 },
    #[serde(rename = "AuthAccessTokenError2")]
    Error { profile: &'static str },
}

#[derive(Template)]
#[template(path = "auth/token.html")]
struct TokenPage {
    base: String,
    origin: String,
    message: String,
}

async fn token(context: RequestContext) -> Result<HttpResponse> {
    let query = context.query();
    let origin =
        query.text("origin").and_then(|origin| Url::parse(origin).ok()).map(|url| url.origin());
    let origin = origin.filter(url::Origin::is_tuple).ok_or_else(|| {
        Error::bad_request("Give the viewer's origin and a messageId as query parameters.")
    })?;
    let granted = |token: &str| TokenResult::Token {
        access_token: token.to_owned(),
        expires_in: TOKEN_LIFETIME_SECONDS,
    };
    let message_id = query.all("messageId").next();
    let audience = context.caller.viewpoint.default.audience;
    let result = match context.session() {
        _ if message_id.is_none() => TokenResult::Error { profile: "invalidRequest" },
        Some(session) if audience >= Audience::Reader => granted(session.probe_token().expose()),
        _ if audience == Audience::Advised => granted(ADVISED_TOKEN),
        Some(_) if context.caller.identity.is_none() => {
            TokenResult::Error { profile: "expiredAspect" }
        }
        _ => TokenResult::Error { profile: "missingAspect" },
    };
    let message =
        TokenMessage { context: CONTEXT, message_id: message_id.unwrap_or_default(), result };
    let message = serde_json::to_string(&message).map_err(Error::internal)?;
    let page = TokenPage {
        base: context.base().to_owned(),
        origin: origin.ascii_serialization(),
        message,
    };
    let mut response = html_response(StatusCode::OK, &page)?;
    let mut set_header =
        |name, value| response.headers_mut().insert(name, HeaderValue::from_static(value));
    set_header(
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; base-uri 'none'",
    );
    set_header(header::CACHE_CONTROL, PRIVATE_NO_STORE);
    Ok(response)
}

#[derive(Serialize)]
struct ProbeResult {
    #[serde(rename = "@context")]
    context: &'static str,
    r#type: &'static str,
    status: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<&'static LanguageMap>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'static LanguageMap>,
}

async fn probe(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Option<Caller>,
    id: Path<EntryId>,
) -> Result<HttpResponse> {
    let published = |audience| Viewpoint { audience, drafts: false }.into();
    let viewpoint = match (caller, bearer_token(&request)) {
        (Some(caller), _) => caller.viewpoint,
        (None, Some(token)) if token.matches(ADVISED_TOKEN) => published(Audience::Advised),
        (None, Some(token)) => {
            let identity = archive.auth.sessions.identity_by_probe_token(&token).await?;
            let audience = identity.map(|identity| identity.viewpoint().audience);
            published(audience.unwrap_or(Audience::Public).min(Audience::Reader))
        }
        (None, None) => published(Audience::Public),
    };
    let (view, record) =
        archive.views.find_entry(*id, viewpoint).await?.ok_or_else(Error::not_found)?;
    let prompt = match view.check_access(&record.entry) {
        Ok(()) => None,
        Err(Refusal::Withheld(level)) => Some(Prompt::for_level(level)),
        Err(Refusal::Hidden) => return Err(Error::not_found()),
    };
    let result = ProbeResult {
        context: CONTEXT,
        r#type: "AuthProbeResult2",
        status: if prompt.is_some() { 401 } else { 200 },
        heading: prompt.map(|prompt| prompt.heading),
        note: prompt.map(|prompt| prompt.note),
    };
    Ok(HttpResponse::Ok().insert_header((header::CACHE_CONTROL, PRIVATE_NO_STORE)).json(result))
}
