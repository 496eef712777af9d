//! The manifest of an accession, a container or one part of either, written in two passes over its
//! entries.

use std::collections::BTreeSet;

use serde::Serialize;

use super::{
    canvas::empty_folder_notice,
    container::CanvasFacts,
    description::{accession_behaviors, accession_label, layout_behaviors},
    json,
    parts::Part,
    presenter::Presenter,
    profile::ContentProfile,
    range::RangeWriter,
    resource::{Canvas, Link, MetadataRow, Standalone},
    tree_walk::{TreeEvent, TreeWalk},
};
use crate::{
    access::Level,
    iiif::SearchTarget,
    model::{Entry, EntryKind, ImageId, Record, Size, Still},
};

/// Call [`Self::write_canvas`] with each listed record in tree order, then
/// [`Self::start_structures`], then [`Self::write_range`] with each of the same entries, then
/// [`Self::finish`]. Between calls, `out` may be sent and emptied.
#[derive(Debug)]
pub struct ManifestWriter<'a> {
    presenter: &'a Presenter<'a>,
    walk: TreeWalk,
    ranges: RangeWriter<'a>,
    canvases: CanvasWriter<'a>,
    /// Written last, because the `core` flavour lists the content profiles in a final row.
    metadata: Vec<MetadataRow<'a>>,
}

/// Writes the manifest's `items`, and collects its content profiles and thumbnail on the way.
/// Those are written at the end of the manifest, so they need no pass of their own.
#[derive(Debug)]
struct CanvasWriter<'a> {
    presenter: &'a Presenter<'a>,
    is_first: bool,
    profiles: BTreeSet<ContentProfile>,
    /// The first thumbnail of the highest rank so far.
    thumbnail: Option<(ThumbnailRank, Link<'a>)>,
}

/// How well an image serves as the manifest's thumbnail, worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ThumbnailRank {
    /// The thumbnail appears in lists, where no advisory has been accepted.
    NotOpen,
    EmptyFolder,
    Card,
    Typeset,
    Drawn,
}

/// The properties that follow `structures`.
#[derive(Debug, Serialize)]
struct ManifestTail<'a> {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    metadata: Vec<MetadataRow<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    behavior: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    thumbnail: Vec<Link<'a>>,
}

impl<'a> ManifestWriter<'a> {
    pub fn start(presenter: &'a Presenter<'a>, part: Option<&'a Part>, out: &mut Vec<u8>) -> Self {
        let Presenter { config, urls, view, .. } = *presenter;
        let reference = &view.accession.reference;
        let (mut properties, search_target, parent) = match (presenter.container, part) {
            (None, None) => (
                presenter.accession_properties(urls.manifest(reference), "Manifest"),
                SearchTarget::Accession(reference),
                config.level_link(reference.parent().as_ref()),
            ),
            (None, Some(part)) => {
                let mut properties =
                    presenter.accession_properties(urls.part(part.first), "Manifest");
                properties.label = part.label(&accession_label(view)).into();
                (properties, SearchTarget::Part(part.first), presenter.accession_collection_link())
            }
            (Some(container), None) => {
                let id = urls.container(container.entry.id);
                let properties = presenter.container_properties(container, id, "Manifest");
                let whole = SearchTarget::Part(container.members.first);
                (properties, whole, presenter.accession_collection_link())
            }
            (Some(container), Some(part)) => {
                let id = urls.part(part.first);
                let mut properties = presenter.container_properties(container, id, "Manifest");
                properties.label = part.label(&presenter.container_label(container)).into();
                (properties, SearchTarget::Part(part.first), presenter.container_link(container))
            }
        };
        properties.service = config.search_services(search_target);
        let metadata = std::mem::take(&mut properties.metadata);
        let context = presenter.json_ld_context();
        json::write(out, &Standalone { context, resource: properties, part_of: vec![parent] });
        json::open_items(out);
        let ranges = RangeWriter::embedded(presenter, part);
        let canvases =
            CanvasWriter { presenter, is_first: true, profiles: BTreeSet::new(), thumbnail: None };
        Self { presenter, walk: TreeWalk::default(), ranges, canvases, metadata }
    }

    pub(crate) fn write_canvas(&mut self, out: &mut Vec<u8>, record: &Record, facts: &CanvasFacts) {
        self.walk.push(&record.entry, |event| self.canvases.write_if_empty_folder(out, event));
        if record.entry.kind != EntryKind::Folder {
            self.canvases.write_file(out, record, facts);
        }
    }

    pub(crate) fn start_structures(&mut self, out: &mut Vec<u8>) {
        self.walk.finish(|event| self.canvases.write_if_empty_folder(out, event));
        out.extend(br#"],"structures":["#);
    }

    /// In a part, pass the folders above its first entry before that entry.
    pub(crate) fn write_range(&mut self, out: &mut Vec<u8>, entry: &Entry, subject: Option<&str>) {
        self.ranges.push_with_subject(out, entry, subject);
    }

    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.ranges.finish(out);
        let Presenter { config, view, .. } = *self.presenter;
        let CanvasWriter { profiles, thumbnail, .. } = self.canvases;
        let mut tail = ManifestTail {
            metadata: self.metadata,
            behavior: match self.presenter.container {
                Some(_) => Vec::new(),
                None => layout_behaviors(accession_behaviors(view, &config.site)),
            },
            thumbnail: Vec::from_iter(thumbnail.map(|(_, link)| link)),
        };
        config.add_content_profiles(profiles, &mut tail.behavior, &mut tail.metadata);
        json::close_with(out, &tail);
    }
}

impl CanvasWriter<'_> {
    fn write_file(&mut self, out: &mut Vec<u8>, record: &Record, facts: &CanvasFacts) {
        let file = self.presenter.view.disclose(record);
        let (canvas, is_placeholder) = self.presenter.file_canvas(record, facts);
        self.write(out, &canvas);
        let is_open = file.facts().level == Level::Open;
        self.profiles.extend(ContentProfile::simple(canvas.items[0].items[0].body.r#type, true));
        self.profiles.extend(is_placeholder.then_some(ContentProfile::Placeholder));
        if !is_open && !self.presenter.urls.is_static() {
            self.profiles.insert(ContentProfile::AccessControlled);
        }
        let rank = match file.shown().filter(|_| is_open).map(|record| record.derivative.still) {
            None => ThumbnailRank::NotOpen,
            Some(Still::Card) => ThumbnailRank::Card,
            Some(Still::Typeset { .. }) => ThumbnailRank::Typeset,
            Some(Still::Drawn { .. }) => ThumbnailRank::Drawn,
        };
        self.offer_thumbnail(rank, file.still());
    }

    fn write_if_empty_folder(&mut self, out: &mut Vec<u8>, event: TreeEvent<'_>) {
        let TreeEvent::EmptyFolder(folder) = event else { return };
        self.write(out, &self.presenter.empty_folder_canvas(folder));
        self.profiles.extend([ContentProfile::SimpleImageApi, ContentProfile::Placeholder]);
        let (_, notice) = empty_folder_notice(folder);
        self.offer_thumbnail(ThumbnailRank::EmptyFolder, (ImageId::Notice(notice), Size::PAGE));
    }

    fn write(&mut self, out: &mut Vec<u8>, canvas: &Canvas<'_>) {
        json::write_item(out, &mut self.is_first, canvas);
    }

    fn offer_thumbnail(&mut self, rank: ThumbnailRank, (image, size): (ImageId, Size)) {
        if self.thumbnail.as_ref().is_none_or(|(best, _)| rank > *best) {
            self.thumbnail = Some((rank, self.presenter.thumbnail(image, size)));
        }
    }
}
