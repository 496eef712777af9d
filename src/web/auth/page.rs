//! The page that shows the sign-in, invitation and advisory forms. Readers see it too, so it is
//! translated.

use std::sync::LazyLock;

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
};
use askama::Template;

use super::{
    context::RequestContext,
    cookies,
    cookies::{CookieScope, FORM_COOKIE},
    csrf,
    expired_form::ExpiredForm,
};
use crate::{
    archive::auth::{MIN_PASSWORD_LENGTH, Secret},
    i18n::{Translations, include_translations},
    web::{
        Error, Result,
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

static SIGN_IN_TRANSLATIONS: LazyLock<Translations> =
    LazyLock::new(|| include_translations!("sign-in"));

pub(super) enum AuthForm {
    SignIn {
        name: String,
    },
    /// `account` is `None` for the first admin, who also chooses a name.
    Password {
        account: Option<String>,
        name: String,
    },
    Advisory,
    /// No form. A window that a viewer opened closes itself.
    Done {
        closes_window: bool,
    },
}

#[derive(Template)]
#[template(path = "auth/page.html")]
pub(super) struct AuthPage {
    pub layout: PageLayout,
    pub form: AuthForm,
    pub note: String,
    pub error: Option<String>,
    /// Whether it is sent in response to an expired form, and so not at the sign-in URL.
    pub follows_expired_form: bool,
    pub expired: Option<ExpiredForm>,
}

impl AuthPage {
    /// `title_key` names a phrase. The note is the phrase `{title_key}_note`.
    pub fn new(context: &RequestContext, title_key: &str, form: AuthForm) -> Self {
        let accepted = context.request.headers().get(header::ACCEPT_LANGUAGE);
        let accepted = accepted.and_then(|value| value.to_str().ok()).unwrap_or_default();
        let language = SIGN_IN_TRANSLATIONS
            .best_language(&accepted.split([',', ';']).map(str::trim).collect::<Vec<_>>());
        let layout = PageLayout {
            language,
            ..PageLayout::new(context.base(), SIGN_IN_TRANSLATIONS.get(title_key, language))
        };
        let note = SIGN_IN_TRANSLATIONS.get(&format!("{title_key}_note"), language).to_owned();
        Self { layout, form, note, error: None, follows_expired_form: false, expired: None }
    }

    pub fn translate(&self, key: &str) -> &str {
        SIGN_IN_TRANSLATIONS.get(key, self.layout.language)
    }

    /// Also sets the cookie from which the CSRF token is derived.
    pub fn respond(mut self, context: &RequestContext, status: StatusCode) -> Result<HttpResponse> {
        let existing = cookies::get(&context.request, FORM_COOKIE).map(Secret::from);
        let secret = existing.map_or_else(|| Secret::generate(""), Ok).map_err(Error::internal)?;
        self.layout.csrf = csrf::token_for(&secret).expose().to_owned();
        let mut response = html_response(status, &self)?;
        let base = context.archive.config.base_url();
        cookies::set(&mut response, &base, FORM_COOKIE, secret.expose(), CookieScope::SameSite);
        Ok(response)
    }
}

/// Redirects to the `next` page, or else closes the window, which is what a viewer waits for.
pub(super) fn continue_to_content(context: &RequestContext) -> Result<HttpResponse> {
    match context.query().next_url() {
        Some(next) => Ok(redirect(next)),
        None => AuthPage::new(context, "done", AuthForm::Done { closes_window: true })
            .respond(context, StatusCode::OK),
    }
}
