//! The notes, mark-up and links on a PDF's pages.

use lopdf::{Dictionary, Object, ObjectId, content::Content};

use super::{Reader, name_of, strings};
use crate::model::Place;

/// Forms in an appearance are followed this deep.
pub(super) const MAX_FORM_DEPTH: usize = 3;

impl<'a> Reader<'a> {
    pub(super) fn read_annotations(&mut self) {
        for (number, page) in self.document.get_pages() {
            let Ok(page) = self.document.get_dictionary(page) else { continue };
            let listed = self
                .entry(page, "Annots")
                .as_array()
                .into_iter()
                .flatten()
                .flat_map(Object::as_reference);
            let is_indexed = |id: &ObjectId| {
                self.document
                    .reference_table
                    .get(id.0)
                    .is_some_and(|it| it.is_normal() || it.is_compressed())
            };
            if listed.filter(is_indexed).any(|id| !self.document.has_object(id)) {
                self.found.mark_unread(format!("a damaged note or form field on page {number}"));
            }
            for annotation in self.items(self.entry(page, "Annots")) {
                annotation.as_dict().into_iter().for_each(|it| self.read_annotation(it, number));
            }
        }
    }

    fn read_annotation(&mut self, annotation: &'a Dictionary, page: u32) {
        let place = match name_of(annotation, "Subtype") {
            "Link" | "Popup" => return,
            "Widget" => Place::FormField,
            "Sound" | "Movie" | "Screen" | "RichMedia" | "3D" => {
                self.found.mark_unread("the sound, video or model in it");
                Place::Comment
            }
            _ => Place::Comment,
        };
        if place == Place::Comment {
            let [author, plain, rich] =
                ["T", "Contents", "RC"].map(|key| self.text(self.entry(annotation, key)));
            let text = if plain.trim().is_empty() { strings::without_markup(&rich) } else { plain };
            match author.trim() {
                _ if text.is_empty() => {}
                "" => self.hide(place, Some(page), &text),
                author => self.hide(place, Some(page), &format!("{author}: {text}")),
            }
        }
        // Some programs draw a value or a note, and do not store it.
        if let Ok(appearances) = self.entry(annotation, "AP").as_dict() {
            let drawn = self.drawn_text(self.entry(appearances, "N"), MAX_FORM_DEPTH);
            let stored = self.text(self.entry(annotation, "V"))
                + &self.text(self.entry(annotation, "Contents"));
            if strings::is_binary(&drawn) && stored.is_empty() {
                self.found.mark_unread(format!(
                    "a note or form field on page {page} whose font has no letters"
                ));
            } else if stored.is_empty() && !self.known.covers(&drawn) && drawn.trim().len() > 2 {
                self.hide(place, Some(page), &drawn);
            }
        }
    }

    /// The strings that `form` and the forms in it draw, in whatever encoding their fonts have.
    pub(super) fn drawn_text(&mut self, form: &'a Object, depth: usize) -> String {
        let (Object::Stream(stream), 1..) = (form, depth) else { return String::new() };
        let mut bytes = Vec::new();
        for operation in
            Content::decode(&self.content(form)).map(|it| it.operations).unwrap_or_default()
        {
            if matches!(operation.operator.as_str(), "Tj" | "TJ" | "'" | "\"") {
                let operands = operation.operands.iter();
                let pieces = operands
                    .flat_map(|it| it.as_array().map_or(std::slice::from_ref(it), Vec::as_slice));
                for piece in pieces {
                    // A wide gap between letters stands for a space.
                    let gap = piece.as_float().is_ok_and(|offset| offset < -150.0);
                    bytes.extend(piece.as_str().unwrap_or(if gap { b" " } else { b"" }));
                }
                bytes.push(b' ');
            }
        }
        let resources = self.entry(&stream.dict, "Resources").as_dict();
        let inner = resources.and_then(|it| self.entry(it, "XObject").as_dict());
        let mut text = strings::decode(&bytes);
        for (_, object) in inner.into_iter().flatten().take(16) {
            match self.resolve(object) {
                Object::Stream(picture) if name_of(&picture.dict, "Subtype") == "Image" => {}
                form => text.push_str(&self.drawn_text(form, depth - 1)),
            }
        }
        text
    }
}
