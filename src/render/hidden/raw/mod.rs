//! Searches a document's own bytes for the text that LibreOffice did not take from it: remnants,
//! caches, custom properties and embedded files.

mod compound;
mod package;
mod strings;

use std::{
    collections::HashSet,
    io::{BufRead, Read, Seek},
};

use super::xml_text;
use crate::{
    model::{DateSource, Place},
    render::{
        inspection::Inspection,
        known_text::KnownText,
        original::MAX_IN_MEMORY_BYTES,
        parse::{
            compound::MAGIC as COMPOUND_MAGIC, markup, rtf, static_regex::static_regex,
            zip_package::MAGIC as ZIP_MAGIC,
        },
    },
};

/// How deep documents may be embedded in one another.
const MAX_DEPTH: usize = 4;
/// What all the parts of a file may inflate to.
const MAX_TOTAL_BYTES: u64 = 2 * MAX_IN_MEMORY_BYTES;
const OTHER_FILTER: &str = "whatever LibreOffice's filter for this format leaves out";

static_regex!(RTF_DESCRIPTION = r"wzDescription\}\s*\{\\sv ([^{}]*)");

pub(crate) struct RawReader<'a> {
    known: KnownText,
    found: &'a mut Inspection,
    converted_pictures: Option<HashSet<u32>>,
    /// The place of each embedded document that is open.
    nesting: Vec<Place>,
    remaining_bytes: u64,
}

impl<'a> RawReader<'a> {
    /// What it finds that is not `known` is added to `found`. If the document was converted,
    /// `converted_pictures` has the CRC-32 of each picture that the conversion kept.
    pub(crate) fn new(
        known: KnownText,
        found: &'a mut Inspection,
        converted_pictures: Option<HashSet<u32>>,
    ) -> Self {
        Self {
            known,
            found,
            converted_pictures,
            nesting: Vec::new(),
            remaining_bytes: MAX_TOTAL_BYTES,
        }
    }

    pub(crate) fn read(&mut self, mut input: impl BufRead + Seek) {
        let start = input.fill_buf().unwrap_or_default();
        if start.starts_with(ZIP_MAGIC) {
            self.read_package(input);
        } else if start.starts_with(COMPOUND_MAGIC) {
            self.read_compound(input);
        } else if let Some(bytes) = self.read_part(input) {
            self.read_plain(&bytes);
        }
    }

    fn read_plain(&mut self, bytes: &[u8]) {
        let start = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes).trim_ascii_start();
        let is_text = !bytes.iter().take(4096).any(|&byte| byte < 9);
        if start.starts_with(b"<?xml") {
            self.read_xml(bytes, Place::Elsewhere);
        } else if start.starts_with(b"{\\rtf") {
            self.read_rtf(bytes);
        } else if !(is_text && self.is_main_text_known()) {
            self.read_strings(bytes, Place::Elsewhere);
            self.found.mark_unread(if self.nesting.is_empty() {
                OTHER_FILTER
            } else {
                "an embedded file"
            });
        }
    }

    fn read_rtf(&mut self, bytes: &[u8]) {
        let mut part = Inspection::default();
        let body = rtf::read_body(bytes, &mut part);
        for description in RTF_DESCRIPTION.captures_iter(&String::from_utf8_lossy(bytes)) {
            self.hide(Place::AltText, &rtf::plain_text(description[1].as_bytes()));
        }
        let hidden = part.hidden.iter().map(|it| it.text.as_str());
        for line in hidden.chain([body.as_str()]).flat_map(str::lines) {
            self.hide(Place::Elsewhere, line);
        }
        if !self.is_main_text_known() {
            part.reading.unread.into_iter().for_each(|what| self.found.mark_unread(what));
        }
    }

    fn read_xml(&mut self, bytes: &[u8], place: Place) {
        let xml = markup::decode(bytes);
        let outcome = xml_text::read(xml.as_bytes(), |found| {
            // LibreOffice opens a template as a new document, without its date and author.
            match found.name {
                _ if place != Place::Property || !self.nesting.is_empty() => {}
                "created" | "modified" | "creation-date" | "date" => {
                    self.found.offer_date(DateSource::Properties, found.text.parse().ok())
                }
                "creator" | "initial-creator" | "lastModifiedBy" => {
                    self.found.add_people(found.text)
                }
                _ => {}
            }
            let place =
                if matches!(found.name, "del" | "moveFrom") { Place::Deleted } else { place };
            // A short number by itself is an index, a size or a value that a cell shows rounded.
            let whole = found.text.split('.').next().unwrap_or_default();
            let is_figure = found.text.parse::<f64>().is_ok() && whole.len() < 9;
            let is_encoded = found.text.len() > 200 && !found.text.contains(' ');
            if is_encoded {
                self.found.mark_unread("encoded data within it");
            } else if !is_figure && !self.known.covers(found.text) {
                let is_labelled =
                    place == Place::Property || found.text.len() < 40 && place == Place::FormField;
                self.hide(
                    place,
                    &if is_labelled {
                        format!("{}: {}", found.name, found.text)
                    } else {
                        found.text.to_owned()
                    },
                );
            }
        });
        if outcome.is_err() {
            self.found.mark_unread("a damaged part of it");
        }
    }

    fn hide(&mut self, place: Place, text: &str) {
        self.known.hide_if_new(self.found, self.nesting.first().copied().unwrap_or(place), text);
    }

    fn read_embedded(&mut self, bytes: &[u8], place: Place) {
        if self.nesting.len() == MAX_DEPTH {
            return self.found.mark_unread(format!("objects embedded more than {MAX_DEPTH} deep"));
        }
        self.nesting.push(place);
        self.read(std::io::Cursor::new(bytes));
        self.nesting.pop();
    }

    /// Runs `read` on what the unpacker gives as a member, if `is_member`. What it passes over is
    /// then for that member's own renderer to read.
    fn read_object(&mut self, is_member: bool, read: impl FnOnce(&mut Self)) {
        if !is_member {
            return read(self);
        }
        let unread = std::mem::take(&mut self.found.reading.unread);
        read(self);
        for what in std::mem::replace(&mut self.found.reading.unread, unread) {
            self.found.mark_unopened(what);
        }
    }

    /// Whether the document that is open is one whose main text has been read already.
    fn is_main_text_known(&self) -> bool {
        self.converted_pictures.is_some() && self.nesting.is_empty()
    }

    fn read_part(&mut self, part: impl Read) -> Option<Vec<u8>> {
        let limit = MAX_IN_MEMORY_BYTES.min(self.remaining_bytes);
        let mut bytes = Vec::new();
        let outcome = part.take(limit + 1).read_to_end(&mut bytes);
        self.remaining_bytes = self.remaining_bytes.saturating_sub(bytes.len() as u64);
        if bytes.len() as u64 > limit {
            self.found.mark_unread("parts of more than 500 MB, or past 1 GB in all");
            return None;
        }
        if outcome.is_err() {
            self.found.mark_unread("a damaged part of it");
        }
        Some(bytes)
    }
}
