//! Folders as Ranges, written as their entries arrive.

use super::{
    Part, Presenter,
    canvas::emptiness,
    described::{entry_label, layout, row},
    json,
    resource::{Described, Link, Standalone},
    text::Text,
    walk::{Step, Walk},
};
use crate::{
    config::Flavour,
    iiif::RangeId,
    model::{Entry, EntryKind},
};

/// Writes the Range of the first entry that it is given, with all that follow inside it.
#[derive(Debug)]
pub struct RangeWriter<'a> {
    walk: Walk,
    pen: Pen<'a>,
}

#[derive(Debug)]
struct Pen<'a> {
    presenter: &'a Presenter<'a>,
    part: Option<&'a Part>,
    /// Whether the next Range is a document of its own.
    is_alone: bool,
    is_first: bool,
}

impl<'a> RangeWriter<'a> {
    /// Within a `part`, give it the folders above the part's first entry before that entry.
    pub fn alone(presenter: &'a Presenter<'a>, part: Option<&'a Part>) -> Self {
        Self { walk: Walk::default(), pen: Pen { presenter, part, is_alone: true, is_first: true } }
    }

    pub(super) fn embedded(presenter: &'a Presenter<'a>, part: Option<&'a Part>) -> Self {
        let mut writer = Self::alone(presenter, part);
        writer.pen.is_alone = false;
        writer
    }

    /// Needs only the id, place, path and kind of `entry`.
    pub fn push(&mut self, out: &mut Vec<u8>, entry: &Entry) {
        self.walk.push(entry, |step| self.pen.write(out, step));
    }

    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.walk.finish(|step| self.pen.write(out, step));
    }
}

impl<'a> Pen<'a> {
    fn write(&mut self, out: &mut Vec<u8>, step: Step<'_>) {
        let Presenter { addresses, setting, .. } = self.presenter;
        let canvas = |entry: &Entry| Link::new(addresses.canvas(entry.id), "Canvas");
        match step {
            Step::Enter(folder) => self.open(out, self.range(folder)),
            Step::Leave => out.extend(b"]}"),
            Step::File(file) if setting.flavour == Flavour::Catalogue && !self.is_alone => {
                json::item(out, &mut self.is_first, &canvas(file));
            }
            // Neither Mirador nor Universal Viewer lists a bare Canvas in its tree.
            Step::File(entry) | Step::Empty(entry) => {
                let mut range = self.range(entry);
                if entry.kind == EntryKind::Folder {
                    range.metadata.push(row("note", emptiness(entry).0));
                }
                self.open(out, range);
                json::item(out, &mut self.is_first, &canvas(entry));
                out.extend(b"]}");
            }
        }
    }

    fn open(&mut self, out: &mut Vec<u8>, resource: Described<'a>) {
        if std::mem::take(&mut self.is_alone) {
            let holder = match self.part {
                Some(part) => Link::new(self.presenter.addresses.part(part.first), "Manifest"),
                None => self.presenter.manifest_link(),
            };
            let context = self.presenter.context();
            json::write(out, &Standalone { context, resource, part_of: vec![holder] });
        } else {
            json::item(out, &mut self.is_first, &resource);
        }
        json::open_items(out);
        self.is_first = true;
    }

    fn range(&self, entry: &Entry) -> Described<'a> {
        let Presenter { addresses, view, .. } = self.presenter;
        // Under the folder's own id, a Range with only some of its items would be two things.
        let id = match self.part.filter(|part| part.divides(entry)) {
            Some(part) => RangeId::Portion { folder: entry.id, part: part.first },
            None => entry.id.into(),
        };
        let range = Described::new(addresses.range(id), "Range", entry_label(view, entry));
        // A file's description stands on its Canvas, and the root's on the Manifest.
        let is_own = entry.kind == EntryKind::Folder && !entry.path.is_root();
        let Some(description) = view.description(entry.id).filter(|_| is_own) else { return range };
        let mut range = Described {
            rights: description.rights.as_deref(),
            viewing_direction: description.viewing_direction,
            behavior: layout(&description.behaviors),
            ..range.with(Some(description))
        };
        if description.title.values().next().is_some() {
            range.metadata.push(row("full_path", Text::plain(&entry.path).inert()));
        }
        range
    }
}
