//! The page that asks for confirmation before a form is sent, or sent again.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{Result, form::FormFields, layout::PageLayout, response::html_response};
use crate::archive::decisions::ValueChange;

/// The question is the layout's title.
#[derive(Template)]
#[template(path = "staff/confirm.html")]
pub(super) struct ConfirmPage {
    pub layout: PageLayout,
    pub notes: Vec<String>,
    /// Old and new values to check first.
    pub changes: Vec<ValueChange>,
    /// The form's URL and hidden fields.
    pub action: String,
    pub fields: Vec<(String, String)>,
    /// `None` where there is nothing to send.
    pub button: Option<String>,
    /// The URL of the Cancel link.
    pub back: String,
}

impl ConfirmPage {
    pub fn new(
        layout: PageLayout,
        action: String,
        button: impl Into<String>,
        back: String,
    ) -> Self {
        Self {
            layout,
            notes: Vec::new(),
            changes: Vec::new(),
            action,
            fields: Vec::new(),
            button: Some(button.into()),
            back,
        }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn field(mut self, name: &str, value: impl ToString) -> Self {
        self.fields.retain(|(existing, _)| existing != name);
        self.fields.push((name.to_owned(), value.to_string()));
        self
    }

    /// Adds the fields of `form`, so that confirming sends it again.
    pub fn with_fields_of(mut self, form: &FormFields) -> Self {
        self.fields
            .extend(form.user_input().map(|(name, value)| (name.to_owned(), value.to_owned())));
        self
    }

    pub fn respond(&self, status: StatusCode) -> Result<HttpResponse> {
        html_response(status, self)
    }
}
