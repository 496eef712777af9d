//! Renders the public pages: what their layout shows, their headers, and the error page.

use actix_web::{
    HttpResponse, ResponseError,
    http::{StatusCode, header, header::HeaderValue},
};
use askama::Template;
use url::Url;

use crate::{
    access::Viewpoint,
    config::Site,
    web::{Error, Result, auth::RequestContext, caching::Validator, locale::Localised},
};

/// The start of every public page's content security policy.
pub(super) const BASE_POLICY: &str =
    "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'";

#[derive(Template)]
#[template(path = "public/error.html")]
struct PublicErrorPage<'a> {
    context: &'a RequestContext,
    heading: &'static str,
    note: &'a str,
}

impl RequestContext {
    pub(super) fn translate(&self, key: &str) -> &'static str {
        self.locale.translate(key)
    }

    pub(super) fn site(&self) -> &Site {
        &self.archive.config.site
    }

    pub(super) fn site_title(&self) -> Localised {
        self.locale
            .choose(&self.site().title)
            .unwrap_or_else(|| Localised::plain(self.translate("everything")))
    }

    /// The site's required statement, and whether it is HTML, which IIIF decides by its first and
    /// last character.
    pub(super) fn statement(&self) -> Option<(Localised, bool)> {
        let statement = self.locale.choose(&self.site().required_statement.as_ref()?.value)?;
        let is_html = statement.text.starts_with('<') && statement.text.ends_with('>');
        Some((statement, is_html))
    }

    /// The banner that tells staff that their view differs from what the public sees.
    pub(super) fn banner(&self) -> Option<&'static str> {
        let is_staff = self.caller.viewpoint.is_exactly(Viewpoint::STAFF);
        let key = if self.caller.is_previewing() { "as_public" } else { "as_staff" };
        (is_staff || self.caller.is_previewing()).then(|| self.translate(key))
    }

    pub(super) fn render(&self, page: &impl Template) -> Result<HttpResponse> {
        self.render_with_policy(&self.default_policy(), StatusCode::OK, page)
    }

    pub(super) fn render_with_policy(
        &self,
        policy: &str,
        status: StatusCode,
        page: &impl Template,
    ) -> Result<HttpResponse> {
        let html = page.render().map_err(Error::internal)?;
        let is_public =
            self.caller.viewpoint.is_exactly(Viewpoint::PUBLIC) && self.caller.identity.is_none();
        let validator = Validator::new(&html, is_public && status.is_success());
        let not_modified = validator.not_modified(&self.request).filter(|_| status.is_success());
        let mut response = not_modified.unwrap_or_else(|| {
            let mut response = validator.respond(status);
            response.insert_header((header::CONTENT_SECURITY_POLICY, policy));
            response.insert_header((header::CONTENT_LANGUAGE, self.locale.language));
            response.insert_header((header::REFERRER_POLICY, "same-origin"));
            response.content_type("text/html; charset=utf-8").body(html)
        });
        let vary = HeaderValue::from_static("Accept-Language, Authorization, Cookie");
        response.headers_mut().insert(header::VARY, vary);
        Ok(response)
    }

    /// Turns an error into an HTML page, instead of the JSON that other routes send.
    pub(super) fn or_error_page(&self, result: Result<HttpResponse>) -> HttpResponse {
        result.unwrap_or_else(|error| {
            let (heading, note) = match error.status {
                StatusCode::NOT_FOUND => ("not_found", self.translate("not_found_note")),
                _ => ("failed", &*error.detail),
            };
            let page = PublicErrorPage { context: self, heading: self.translate(heading), note };
            let response = self.render_with_policy(&self.default_policy(), error.status, &page);
            response.unwrap_or_else(|_| error.error_response())
        })
    }

    fn default_policy(&self) -> String {
        let sources = "script-src 'self'; style-src 'self'; media-src 'self'; connect-src 'self'";
        format!("{BASE_POLICY}; {sources}; img-src 'self' {}", self.logo_origin())
    }

    /// Empty when the site has no logo.
    pub(super) fn logo_origin(&self) -> String {
        let logo = self.site().provider.as_ref().and_then(|provider| provider.logo.as_ref());
        let url = logo.and_then(|logo| Url::parse(&logo.0).ok());
        url.map(|url| url.origin().ascii_serialization()).unwrap_or_default()
    }
}
