//! One request for a page: who asks, what surrounds every page, and how a page is sent.

use actix_web::{
    FromRequest, HttpRequest, HttpResponse, ResponseError,
    dev::Payload,
    http::{
        StatusCode,
        header::{
            HeaderValue, {self},
        },
    },
    web::Data,
};
use askama::Template;
use futures_util::{FutureExt, future::LocalBoxFuture};
use url::Url;

use super::{
    links::Asked,
    reader::{Reader, Said},
};
use crate::{
    access::Viewpoint,
    archive::Archive,
    config::Site,
    iiif::Addresses,
    web::{Error, Result, caching::Validator, caller::Caller},
};

/// In every page's content security policy.
pub const FORBIDDEN: &str =
    "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'";

pub struct Visit {
    pub archive: Data<Archive>,
    pub caller: Caller,
    pub reader: Reader,
    pub addresses: Addresses,
    request: HttpRequest,
}

#[derive(Template)]
#[template(path = "public/error.html")]
struct ErrorPage<'a> {
    visit: &'a Visit,
    heading: &'static str,
    note: &'a str,
}

impl FromRequest for Visit {
    type Error = actix_web::Error;
    type Future = LocalBoxFuture<'static, actix_web::Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        <(Data<Archive>, Caller, HttpRequest)>::from_request(request, payload)
            .map(|extracted| {
                let (archive, caller, request) = extracted?;
                let (reader, addresses) = (Reader::of(&request), archive.addresses());
                Ok(Self { archive, caller, reader, addresses, request })
            })
            .boxed_local()
    }
}

impl Visit {
    pub fn asked(&self) -> Result<Asked> {
        serde_urlencoded::from_str(self.request.query_string()).map_err(|_| Error::not_found())
    }

    pub fn say(&self, key: &str) -> &'static str {
        self.reader.say(key)
    }

    /// Empty, or with a slash at its start.
    pub fn base(&self) -> &str {
        self.addresses.base().path()
    }

    pub fn site(&self) -> &Site {
        &self.archive.config.site
    }

    pub fn title(&self) -> Said {
        self.reader
            .choose(&self.site().title)
            .unwrap_or_else(|| Said::plain(self.say("everything")))
    }

    /// The archive's own wording, and whether it is HTML, which IIIF tells by the first and last
    /// character.
    pub fn statement(&self) -> Option<(Said, bool)> {
        let said = self.reader.choose(&self.site().required_statement.as_ref()?.value)?;
        let is_html = said.text.starts_with('<') && said.text.ends_with('>');
        Some((said, is_html))
    }

    /// Tells staff that they do not see what the public now sees.
    pub fn banner(&self) -> Option<&'static str> {
        let is_staff = self.caller.perspective.is(Viewpoint::STAFF);
        let key = if self.caller.is_previewing() { "as_public" } else { "as_staff" };
        (is_staff || self.caller.is_previewing()).then(|| self.say(key))
    }

    pub fn send(&self, page: &impl Template) -> Result<HttpResponse> {
        self.send_under(&self.policy(), StatusCode::OK, page)
    }

    pub fn send_under(
        &self,
        policy: &str,
        status: StatusCode,
        page: &impl Template,
    ) -> Result<HttpResponse> {
        let html = page.render().map_err(anyhow::Error::new)?;
        let is_public =
            self.caller.perspective.is(Viewpoint::PUBLIC) && self.caller.identity.is_none();
        let validator = Validator::new(&html, is_public && status.is_success());
        let known = validator.not_modified(&self.request).filter(|_| status.is_success());
        let mut response = known.unwrap_or_else(|| {
            let mut response = validator.respond(status);
            response.insert_header((header::CONTENT_SECURITY_POLICY, policy));
            response.insert_header((header::CONTENT_LANGUAGE, self.reader.language));
            response.insert_header((header::REFERRER_POLICY, "same-origin"));
            response.content_type("text/html; charset=utf-8").body(html)
        });
        let vary = HeaderValue::from_static("Accept-Language, Authorization, Cookie");
        response.headers_mut().insert(header::VARY, vary);
        Ok(response)
    }

    /// A person gets an error as a page, where a program would get JSON.
    pub fn answer(&self, outcome: Result<HttpResponse>) -> HttpResponse {
        outcome.unwrap_or_else(|error| {
            let (heading, note) = match error.status {
                StatusCode::NOT_FOUND => ("not_found", self.say("not_found_note")),
                _ => ("failed", &*error.detail),
            };
            let page = ErrorPage { visit: self, heading: self.say(heading), note };
            let sent = self.send_under(&self.policy(), error.status, &page);
            sent.unwrap_or_else(|_| error.error_response())
        })
    }

    fn policy(&self) -> String {
        let own = "script-src 'self'; style-src 'self'; media-src 'self'; connect-src 'self'";
        format!("{FORBIDDEN}; {own}; img-src 'self' {}", self.logo_origin())
    }

    /// Empty when the site has no logo.
    pub fn logo_origin(&self) -> String {
        let logo = self.site().provider.as_ref().and_then(|provider| provider.logo.as_ref());
        let url = logo.and_then(|logo| Url::parse(&logo.0).ok());
        url.map(|url| url.origin().ascii_serialization()).unwrap_or_default()
    }
}
