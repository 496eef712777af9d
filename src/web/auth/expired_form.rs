//! A form that arrived after its session had expired. The sender is shown that nothing was done, and
//! can send it again after signing in.

use actix_web::{HttpMessage, HttpRequest, HttpResponse, http::StatusCode};

use crate::web::{Result, confirm::ConfirmPage, form::FormFields, layout::PageLayout};

/// The fields that help the sender to recognise the form.
const IDENTIFYING_FIELDS: [&str; 9] =
    ["action", "quick", "reason", "until", "title", "path", "reference", "name", "role"];

#[derive(Debug, Clone)]
pub(crate) struct ExpiredForm {
    /// What follows `/review/` in its URL.
    pub page: String,
    /// Its fields, encoded as a query.
    pub fields: String,
}

impl ExpiredForm {
    /// Stores `form` in the request's extensions, for the error page. A form with a password or a
    /// file is not stored.
    pub fn stash(request: &HttpRequest, form: &FormFields) {
        let page = request.path().strip_prefix("/review/").map(str::to_owned);
        let fields = serde_urlencoded::to_string(form.user_input().collect::<Vec<_>>()).ok();
        let can_be_stashed = form.text("csrf").is_some()
            && ["password", "sheet"].iter().all(|name| form.bytes(name).is_none());
        if let Some((page, fields)) = page.zip(fields).filter(|_| can_be_stashed) {
            request.extensions_mut().insert(Self { page, fields });
        }
    }

    pub fn from_extensions(request: &HttpRequest) -> Option<Self> {
        request.extensions().get().cloned()
    }

    /// Reads the hidden fields in which the sign-in form carries it.
    pub fn from_sign_in_form(form: &FormFields) -> Option<Self> {
        let page =
            form.text("unsent_page").filter(|page| !page.contains("..") && !page.contains('\\'))?;
        Some(Self {
            page: page.to_owned(),
            fields: form.text("unsent_fields").unwrap_or_default().to_owned(),
        })
    }

    /// `layout` must hold the CSRF token of the current session.
    pub fn offer_to_resend(&self, layout: PageLayout, status: StatusCode) -> Result<HttpResponse> {
        let form = FormFields::parse(self.fields.as_bytes());
        let action = format!("{}/review/{}", layout.base, self.page);
        let back = format!("{}/review", layout.base);
        let target = percent_encoding::percent_decode_str(&self.page)
            .decode_utf8_lossy()
            .replacen('/', " in ", 1);
        let values = IDENTIFYING_FIELDS
            .iter()
            .filter_map(|name| Some(format!(", {name}: {}", form.text(name)?)));
        let layout = PageLayout { title: "Not done yet".into(), ..layout };
        ConfirmPage::new(layout, action, "Send it now", back)
            .note("This form was sent after its session had ended, so nothing has been done.")
            .note(format!("It was: {target}{}.", values.collect::<String>()))
            .with_fields_of(&form)
            .respond(status)
    }
}
