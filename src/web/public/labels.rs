//! What entries are called on the public pages.

use std::collections::HashMap;

use crate::{
    access::View,
    iiif::presentation::entry_label,
    model::{Entry, Position},
    web::{Result, auth::RequestContext, locale::Localised},
};

pub(super) struct Labels<'a> {
    context: &'a RequestContext,
    view: &'a View,
    subjects: HashMap<Position, String>,
}

impl<'a> Labels<'a> {
    /// Reads the subjects of the messages among `entries`.
    pub async fn load<'e>(
        context: &'a RequestContext,
        view: &'a View,
        entries: impl IntoIterator<Item = &'e Entry>,
    ) -> Result<Self> {
        let subjects = context.archive.views.message_titles(view, entries).await?;
        Ok(Self { context, view, subjects })
    }

    pub fn is_subject(&self, entry: &Entry) -> bool {
        self.subjects.contains_key(&entry.position)
    }

    /// The title, or else a message's subject, or else the name.
    pub fn of(&self, entry: &Entry) -> Localised {
        let subject = self.subjects.get(&entry.position).map(String::as_str);
        let localised = self.context.locale.choose(&entry_label(self.view, entry, subject));
        localised.unwrap_or_else(|| Localised::plain(entry.path.display_name()))
    }
}
