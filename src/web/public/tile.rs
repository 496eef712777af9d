//! A file or folder as an item of a grid or of search results.

use super::{
    labels::Labels,
    metadata::{AccessBadge, HtmlImage},
    target::BrowseTarget,
};
use crate::{
    model::{Entry, EntryKind, Record, Size},
    web::{
        Result,
        locale::{Localised, format_duration},
    },
};

pub(super) struct EntryTile {
    pub link: String,
    pub label: Localised,
    pub is_folder: bool,
    pub note: String,
    pub image: Option<HtmlImage>,
    pub badge: Option<AccessBadge>,
}

impl EntryTile {
    /// A tile with no image and no note.
    pub fn new(target: &BrowseTarget<'_>, labels: &Labels<'_>, entry: &Entry) -> Self {
        let BrowseTarget { context, view, links, .. } = target;
        let label = labels.of(entry);
        let badge = context.badge(view, entry);
        let link = links.entry(entry);
        let is_folder = entry.kind == EntryKind::Folder;
        Self { link, label, is_folder, note: String::new(), image: None, badge }
    }

    pub async fn for_folder(
        target: &BrowseTarget<'_>,
        labels: &Labels<'_>,
        folder: &Entry,
        items: u64,
    ) -> Result<Self> {
        let BrowseTarget { context, view, .. } = target;
        let cover = context.archive.browse.cover(view, folder.position..=folder.last).await?;
        Ok(Self {
            note: if items == 0 {
                context.translate("empty").into()
            } else {
                context.locale.count("items", items)
            },
            image: cover.map(|file| context.preview_image(view, &file, Size::THUMBNAIL)),
            ..Self::new(target, labels, folder)
        })
    }

    pub fn for_file(target: &BrowseTarget<'_>, labels: &Labels<'_>, record: &Record) -> Self {
        let BrowseTarget { context, view, .. } = target;
        let disclosure = view.disclose(record);
        let derivative = disclosure.shown().map(|record| &record.derivative);
        let pages =
            derivative.and_then(|derivative| derivative.pages).filter(|pages| pages.count > 1);
        let notes = [
            pages.map(|pages| context.locale.count("pages", pages.count.into())),
            derivative
                .and_then(|derivative| derivative.media.as_ref())
                .map(|media| format_duration(media.seconds)),
            disclosure.facts().size.map(|bytes| context.locale.format_size(bytes)),
        ];
        Self {
            note: notes.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            image: Some(context.preview_image(view, record, Size::THUMBNAIL)),
            ..Self::new(target, labels, &record.entry)
        }
    }
}
