//! What pages say of one entry: its label, its picture, its description and its access level.

use super::{
    reader::{Said, period},
    visit::Visit,
};
use crate::{
    access::{Level, View},
    iiif::presentation::{Presenter, field_label, label, rights},
    model::{Entry, ImageId, Record, Size},
};

#[derive(Debug)]
pub struct Picture {
    pub address: String,
    pub size: Size,
}

#[derive(Debug)]
pub struct About {
    pub summary: Option<Said>,
    pub rows: Vec<Row>,
}

#[derive(Debug)]
pub struct Row {
    pub label: Said,
    pub value: Said,
    pub link: Option<String>,
}

/// A level other than open, with its short name.
#[derive(Debug)]
pub struct Badge {
    pub level: Level,
    pub text: &'static str,
}

impl Visit {
    /// The title, or else the name.
    pub fn label(&self, view: &View, entry: &Entry) -> Said {
        let chosen = self.reader.choose(&label(view, entry));
        chosen.unwrap_or_else(|| Said::plain(entry.path.display_name()))
    }

    pub fn picture(&self, image: ImageId, size: Size, side: u32) -> Picture {
        let size = size.within(side);
        Picture { address: self.addresses.picture(image, size).local(), size }
    }

    /// Of a withheld file, the neutral card.
    pub fn still(&self, view: &View, record: &Record, side: u32) -> Picture {
        let presenter = Presenter::new(self.archive.presentations.setting(None), view);
        let (image, size) = presenter.still(record);
        self.picture(image, size, side)
    }

    pub fn badge(&self, view: &View, entry: &Entry) -> Option<Badge> {
        let level =
            Some(view.policy.level(entry.position)).filter(|level| *level != Level::Open)?;
        Some(Badge { level, text: self.say(&format!("badge_{level}")) })
    }

    /// A row under one of our own headings.
    pub fn row(&self, heading: &str, value: impl std::fmt::Display) -> Row {
        Row { label: Said::plain(self.say(heading)), value: Said::plain(value), link: None }
    }

    pub fn about(&self, view: &View, entry: &Entry) -> About {
        let description = view.description(entry.id);
        let fields = description.iter().flat_map(|description| &description.fields);
        let mut rows = Vec::from_iter(fields.filter_map(|field| {
            let label = field_label(&field.name).choose(&[self.reader.language]).concat();
            Some(Row {
                label: Said::plain(label),
                value: self.reader.choose(&field.value)?,
                link: None,
            })
        }));
        if entry.path.is_root() {
            rows.extend(period(&view.tally, "%F").map(|days| self.row("file_dates", days)));
        }
        if let Some(address) = rights(view, self.site(), entry) {
            let shown = address.trim_start_matches("http://").trim_end_matches('/');
            rows.push(Row { link: Some(address.to_owned()), ..self.row("licence", shown) });
        }
        About { summary: description.and_then(|d| self.reader.choose(&d.summary)), rows }
    }
}
