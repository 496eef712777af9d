//! The page that asks before a form is sent, or sent again.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{
    fields::Fields,
    frame::{Frame, render},
};
use crate::{archive::review::ValueChange, web::Result};

/// The question is the frame's title.
#[derive(Template)]
#[template(path = "review/confirm.html")]
pub struct Confirm {
    pub frame: Frame,
    pub notes: Vec<String>,
    /// Old and new values to look over first.
    pub changes: Vec<ValueChange>,
    /// Where the form goes, and what it carries.
    pub action: String,
    pub fields: Vec<(String, String)>,
    /// `None` where there is nothing to send.
    pub button: Option<String>,
    /// Where to go instead.
    pub back: String,
}

impl Confirm {
    pub fn new(frame: Frame, action: String, button: impl Into<String>, back: String) -> Self {
        let (notes, changes, fields) = Default::default();
        Self { frame, notes, changes, action, fields, button: Some(button.into()), back }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn field(mut self, name: &str, value: impl ToString) -> Self {
        self.fields.retain(|(known, _)| known != name);
        self.fields.push((name.to_owned(), value.to_string()));
        self
    }

    /// Carries all that `form` did.
    pub fn resending(mut self, form: &Fields) -> Self {
        self.fields.extend(form.content().map(|(name, value)| (name.to_owned(), value.to_owned())));
        self
    }

    pub fn send(&self, status: StatusCode) -> Result<HttpResponse> {
        render(status, self)
    }
}
