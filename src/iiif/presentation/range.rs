//! Folders as Ranges, written as their entries arrive.

use super::{
    canvas::empty_folder_notice,
    description::{label_or_subject, label_text, layout_behaviors, metadata_row},
    json,
    parts::Part,
    presenter::Presenter,
    resource::{Link, ResourceProperties, Standalone},
    text::DisplayText,
    tree_walk::{TreeEvent, TreeWalk},
};
use crate::{
    config::Flavour,
    iiif::RangeId,
    model::{Entry, EntryKind},
};

/// Writes the Range of the first entry that it is given, with all later entries nested in it.
#[derive(Debug)]
pub struct RangeWriter<'a> {
    walk: TreeWalk,
    emitter: RangeEmitter<'a>,
}

/// Writes the JSON for each event of the walk.
#[derive(Debug)]
struct RangeEmitter<'a> {
    presenter: &'a Presenter<'a>,
    part: Option<&'a Part>,
    /// Whether the next Range is a document of its own.
    is_standalone: bool,
    /// Whether the open `items` array is still empty.
    is_first: bool,
}

impl<'a> RangeWriter<'a> {
    /// For a Range that is a document of its own. In a `part`, push the folders above the part's
    /// first entry before that entry.
    pub(crate) fn standalone(presenter: &'a Presenter<'a>, part: Option<&'a Part>) -> Self {
        Self {
            walk: TreeWalk::default(),
            emitter: RangeEmitter { presenter, part, is_standalone: true, is_first: true },
        }
    }

    /// For the `structures` of a manifest.
    pub(super) fn embedded(presenter: &'a Presenter<'a>, part: Option<&'a Part>) -> Self {
        let mut writer = Self::standalone(presenter, part);
        writer.emitter.is_standalone = false;
        writer
    }

    /// Reads only the id, positions, path and kind of `entry`, none of which is ever withheld.
    pub fn push(&mut self, out: &mut Vec<u8>, entry: &Entry) {
        self.push_with_subject(out, entry, None);
    }

    /// A message is labelled with its `subject`.
    pub(crate) fn push_with_subject(
        &mut self,
        out: &mut Vec<u8>,
        entry: &Entry,
        subject: Option<&str>,
    ) {
        self.walk.push(entry, |event| self.emitter.write(out, event, subject));
    }

    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.walk.finish(|event| self.emitter.write(out, event, None));
    }
}

impl<'a> RangeEmitter<'a> {
    /// `subject` is that of the file, if the event has one.
    fn write(&mut self, out: &mut Vec<u8>, event: TreeEvent<'_>, subject: Option<&str>) {
        let Presenter { urls, config, view, .. } = self.presenter;
        let canvas_link = |entry: &Entry| Link::new(urls.canvas(entry.id), "Canvas");
        match event {
            TreeEvent::EnterFolder(folder) => self.open_range(out, self.range_properties(folder)),
            TreeEvent::LeaveFolder => out.extend(b"]}"),
            TreeEvent::File(file)
                if config.flavour == Flavour::Catalogue && !self.is_standalone =>
            {
                json::write_item(out, &mut self.is_first, &canvas_link(file));
            }
            // Neither Mirador nor Universal Viewer lists a bare Canvas in its tree.
            TreeEvent::File(entry) | TreeEvent::EmptyFolder(entry) => {
                let mut range = self.range_properties(entry);
                match entry.kind {
                    EntryKind::Folder => {
                        range.metadata.push(metadata_row("note", empty_folder_notice(entry).0))
                    }
                    _ => range.label = label_or_subject(view, entry.id, &entry.path, subject),
                }
                self.open_range(out, range);
                json::write_item(out, &mut self.is_first, &canvas_link(entry));
                out.extend(b"]}");
            }
        }
    }

    fn open_range(&mut self, out: &mut Vec<u8>, resource: ResourceProperties<'a>) {
        if std::mem::take(&mut self.is_standalone) {
            let manifest = match self.part {
                Some(part) => Link::new(self.presenter.urls.part(part.first), "Manifest"),
                None => self.presenter.manifest_link(),
            };
            let context = self.presenter.json_ld_context();
            json::write(out, &Standalone { context, resource, part_of: vec![manifest] });
        } else {
            json::write_item(out, &mut self.is_first, &resource);
        }
        json::open_items(out);
        self.is_first = true;
    }

    fn range_properties(&self, entry: &Entry) -> ResourceProperties<'a> {
        let Presenter { urls, view, .. } = self.presenter;
        let container = self.presenter.container.filter(|it| it.entry.id == entry.id);
        // A Range with only some of the folder's items needs its own id, or one id would name two
        // different resources.
        let id = match self.part.filter(|part| part.divides(entry)) {
            Some(part) => RangeId::Portion { folder: entry.id, part: part.first },
            // The plain id is that of the Range around the container's own Canvas.
            None if container.is_some() => RangeId::Portion { folder: entry.id, part: entry.id },
            None => entry.id.into(),
        };
        if let Some(container) = container {
            return ResourceProperties::new(
                urls.range(id),
                "Range",
                self.presenter.container_label(container),
            );
        }
        let range = ResourceProperties::new(
            urls.range(id),
            "Range",
            label_text(view, entry.id, &entry.path),
        );
        // A file's description is on its Canvas, and the root's on the Manifest.
        let is_subfolder = entry.kind == EntryKind::Folder && !entry.path.is_root();
        let Some(description) = view.description(entry.id).filter(|_| is_subfolder) else {
            return range;
        };
        let mut range = ResourceProperties {
            rights: description.rights.as_deref(),
            viewing_direction: description.viewing_direction,
            behavior: layout_behaviors(&description.behaviors),
            ..range.with_description(Some(description))
        };
        if description.title.values().next().is_some() {
            range
                .metadata
                .push(metadata_row("full_path", DisplayText::plain(&entry.path).escape_markup()));
        }
        range
    }
}
