//! The token and probe services of Authorization Flow 2. A viewer on any site may use them, so
//! a token tells no more than a reader could know, whoever it was given to.

use actix_web::{
    HttpRequest, HttpResponse,
    http::{
        StatusCode,
        header::{
            HeaderValue, {self},
        },
    },
    web::{Data, Path},
};
use askama::Template;
use serde::Serialize;
use url::Url;

use crate::{
    access::{Audience, Refusal, Viewpoint},
    archive::{Archive, review::accounts::Identity},
    iiif::auth::{CONTEXT, Prompt},
    model::{EntryId, LanguageMap},
    web::{
        Error, Result, Route,
        caller::{Caller, bearer_token},
        review::{fields::Fields, frame::render, staff::Visit},
    },
};

/// The token of somebody who accepted the notice, which anybody may do.
const ADVISED: &str = "advised";
/// After this many seconds a viewer asks for the token again, and so learns if the session ended.
const EXPIRES_IN: u32 = 600;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/iiif/auth/token", token), Route::get("/iiif/auth/probe/{id}", probe)]
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Message<'a> {
    #[serde(rename = "@context")]
    context: &'static str,
    message_id: &'a str,
    #[serde(flatten)]
    outcome: Outcome,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all_fields = "camelCase")]
enum Outcome {
    #[serde(rename = "AuthAccessToken2")]
    Token { access_token: String, expires_in: u32 },
    #[serde(rename = "AuthAccessTokenError2")]
    Error { profile: &'static str },
}

#[derive(Template)]
#[template(path = "review/token.html")]
struct TokenPage {
    base: String,
    origin: String,
    message: String,
}

async fn token(visit: Visit) -> Result<HttpResponse> {
    let query = Fields::of_query(&visit.request);
    let origin =
        query.text("origin").and_then(|origin| Url::parse(origin).ok()).map(|url| url.origin());
    let origin = origin.filter(url::Origin::is_tuple).ok_or_else(|| {
        Error::bad_request("Give the viewer's origin and a messageId as query parameters.")
    })?;
    let granted =
        |token: &str| Outcome::Token { access_token: token.to_owned(), expires_in: EXPIRES_IN };
    let (message_id, audience) =
        (query.all("messageId").next(), visit.caller.perspective.usual.audience);
    let outcome = match visit.session() {
        _ if message_id.is_none() => Outcome::Error { profile: "invalidRequest" },
        Some(session) if audience >= Audience::Reader => granted(session.probe_token().expose()),
        _ if audience == Audience::Advised => granted(ADVISED),
        Some(_) if visit.caller.identity.is_none() => Outcome::Error { profile: "expiredAspect" },
        _ => Outcome::Error { profile: "missingAspect" },
    };
    let message = Message { context: CONTEXT, message_id: message_id.unwrap_or_default(), outcome };
    let message = serde_json::to_string(&message).map_err(anyhow::Error::new)?;
    let page = TokenPage { base: visit.base(), origin: origin.ascii_serialization(), message };
    let mut response = render(StatusCode::OK, &page)?;
    let mut set =
        |name, value| response.headers_mut().insert(name, HeaderValue::from_static(value));
    set(header::CONTENT_SECURITY_POLICY, "default-src 'none'; script-src 'self'; base-uri 'none'");
    set(header::CACHE_CONTROL, "private, no-store");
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
    let perspective = match (caller, bearer_token(&request)) {
        (Some(caller), _) => caller.perspective,
        (None, Some(token)) if token.matches(ADVISED) => published(Audience::Advised),
        (None, Some(token)) => {
            let account = archive.catalogue.session_by_probe(token.digest()).await?;
            let audience = account.map(|account| Identity::from(account).viewpoint().audience);
            published(audience.unwrap_or(Audience::Public).min(Audience::Reader))
        }
        (None, None) => published(Audience::Public),
    };
    let (view, record) =
        archive.find_entry(*id, perspective).await?.ok_or_else(Error::not_found)?;
    let prompt = match view.check(&record.entry) {
        Ok(()) => None,
        Err(Refusal::Withheld(level)) => Some(Prompt::of(level)),
        Err(Refusal::Hidden) => return Err(Error::not_found()),
    };
    let result = ProbeResult {
        context: CONTEXT,
        r#type: "AuthProbeResult2",
        status: if prompt.is_some() { 401 } else { 200 },
        heading: prompt.map(|prompt| prompt.heading),
        note: prompt.map(|prompt| prompt.note),
    };
    Ok(HttpResponse::Ok().insert_header((header::CACHE_CONTROL, "private, no-store")).json(result))
}
