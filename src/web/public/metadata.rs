//! What the public pages show of one entry: its label, image, description and access level.

use crate::{
    access::{Level, View},
    iiif::presentation::{entry_rights, field_label},
    model::{Entry, ImageId, Record, Size},
    web::{
        auth::RequestContext,
        locale::{Localised, date_range},
    },
};

#[derive(Debug)]
pub(super) struct HtmlImage {
    pub url: String,
    pub size: Size,
}

#[derive(Debug)]
pub(super) struct EntryMetadata {
    pub summary: Option<Localised>,
    pub rows: Vec<DetailRow>,
}

#[derive(Debug)]
pub(super) struct DetailRow {
    pub label: Localised,
    pub value: Localised,
    pub link: Option<String>,
}

/// A level other than open, with its short name.
#[derive(Debug)]
pub(super) struct AccessBadge {
    pub level: Level,
    pub text: &'static str,
}

impl RequestContext {
    pub(super) fn image(&self, image: ImageId, size: Size, max_side: u32) -> HtmlImage {
        let size = size.fit_within(max_side);
        HtmlImage { url: self.urls.full_image(image, size).path_and_query(), size }
    }

    /// The file's preview, or a neutral card if the file is withheld.
    pub(super) fn preview_image(&self, view: &View, record: &Record, max_side: u32) -> HtmlImage {
        let (image, size) = view.disclose(record).still();
        self.image(image, size, max_side)
    }

    pub(super) fn badge(&self, view: &View, entry: &Entry) -> Option<AccessBadge> {
        let level =
            Some(view.policy.level(entry.position)).filter(|level| *level != Level::Open)?;
        Some(AccessBadge { level, text: self.translate(&format!("badge_{level}")) })
    }

    /// A row whose label is one of the interface's phrases.
    pub(super) fn metadata_row(&self, label_key: &str, value: impl std::fmt::Display) -> DetailRow {
        DetailRow {
            label: Localised::plain(self.translate(label_key)),
            value: Localised::plain(value),
            link: None,
        }
    }

    pub(super) fn metadata(&self, view: &View, entry: &Entry) -> EntryMetadata {
        let description = view.description(entry.id);
        let fields = description.iter().flat_map(|description| &description.fields);
        let mut rows = Vec::from_iter(fields.filter_map(|field| {
            let label = field_label(&field.name).best_match(&[self.locale.language]).concat();
            Some(DetailRow {
                label: Localised::plain(label),
                value: self.locale.choose(&field.value)?,
                link: None,
            })
        }));
        if entry.path.is_root() {
            rows.extend(
                date_range(&view.tally, "%F").map(|dates| self.metadata_row("file_dates", dates)),
            );
        }
        if let Some(url) = entry_rights(view, self.site(), entry) {
            let short_url = url.trim_start_matches("http://").trim_end_matches('/');
            rows.push(DetailRow {
                link: Some(url.to_owned()),
                ..self.metadata_row("licence", short_url)
            });
        }
        EntryMetadata {
            summary: description.and_then(|description| self.locale.choose(&description.summary)),
            rows,
        }
    }
}
