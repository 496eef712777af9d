//! Names what a PDF holds that is not opened: attached files, and pictures that no page shows.

use super::{
    Reader,
    annotations::MAX_FORM_DEPTH,
    files::{self, AttachedFile, Signs},
    name_of,
};
use crate::{
    model::MembersShown,
    render::{known_text::KnownText, parse::name_list::NameList},
};

const FILES: &str = "its attached files";

impl Reader<'_> {
    pub(super) fn read_attachments(&mut self, bytes: &[u8]) {
        let mut has_pictures = false;
        let mut has_files = false;
        for dictionary in self.dictionaries() {
            has_pictures |= name_of(dictionary, "Subtype") == "Image";
            has_files |= name_of(dictionary, "Subtype") == "FileAttachment";
            if dictionary.has(b"AIPrivateData1") {
                self.found.mark_unread("Illustrator's own copy of the artwork");
            }
        }
        let files = files::find(self.document);
        let mut names = NameList::default();
        files.iter().flat_map(|file| file.path.last()).for_each(|name| names.add(name));
        match names.describe(FILES) {
            // The unpacker does not parse a PDF that has no sign of them.
            Some(what) if Signs::of(bytes) == Signs::None => self.found.mark_unread(what),
            Some(what) => self.found.mark_unopened(what),
            None => {}
        }
        if !files.is_empty() && !self.may_show(&files) {
            self.found.reading.members = Some(MembersShown::Nothing);
        }
        let Ok(catalog) = self.document.catalog() else { return };
        let listed = self
            .entry(catalog, "Names")
            .as_dict()
            .and_then(|it| self.entry(it, "EmbeddedFiles").as_dict());
        let is_filled = |tree| {
            ["Names", "Kids"]
                .iter()
                .any(|key| self.entry(tree, key).as_array().is_ok_and(|it| !it.is_empty()))
        };
        if files.is_empty() && (has_files || listed.is_ok_and(is_filled)) {
            self.found.mark_unread(FILES);
        }

        let layers = self
            .entry(catalog, "OCProperties")
            .as_dict()
            .and_then(|it| self.entry(it, "D").as_dict());
        let has_layer_off = layers.is_ok_and(|it| {
            name_of(it, "BaseState") == "OFF"
                || self.entry(it, "OFF").as_array().is_ok_and(|off| !off.is_empty())
        });
        if has_layer_off && has_pictures {
            self.found.mark_unread("pictures in layers that are switched off");
        }
    }

    /// Whether the pages, the bookmarks or a pinned file's icon may name or repeat one of `files`.
    fn may_show(&mut self, files: &[AttachedFile<'_>]) -> bool {
        let mut bookmarks = KnownText::default();
        for dictionary in files::dictionaries(self.document) {
            if dictionary.has(b"Parent") {
                bookmarks.add(&self.text(self.entry(dictionary, "Title")));
            }
            if name_of(dictionary, "Subtype") == "FileAttachment"
                && let Ok(appearances) = self.entry(dictionary, "AP").as_dict()
                && !self.drawn_text(self.entry(appearances, "N"), MAX_FORM_DEPTH).trim().is_empty()
            {
                return true;
            }
        }
        let is_named = |name: &String| {
            let stem = name.rsplit_once('.').map_or(name.as_str(), |it| it.0);
            self.known.covers(stem) || bookmarks.covers(stem)
        };
        files.iter().any(|file| file.is_source || file.path.iter().any(is_named))
    }
}
