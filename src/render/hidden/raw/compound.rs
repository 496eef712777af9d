//! The streams of an OLE2 document.

use std::io::{Read, Seek};

use cfb::CompoundFile;

use super::{OTHER_FILTER, RawReader};
use crate::{model::Place, render::hidden::embedded::ole};

/// Those of Word, Excel and PowerPoint, whose text is not compressed.
const MAIN_STREAMS: [&str; 4] = ["WordDocument", "Workbook", "Book", "PowerPoint Document"];
/// Streams of pictures, class names and printer settings.
const SKIPPED_STREAMS: [&str; 5] =
    ["Pictures", "\u{1}CompObj", "\u{1}Ole", "\u{3}ObjInfo", "\u{3}PRINT"];

impl RawReader<'_> {
    pub(super) fn read_compound(&mut self, input: impl Read + Seek) {
        let Ok(mut file) = CompoundFile::open(input) else {
            return self.found.mark_unread("a damaged part of it");
        };
        let streams: Vec<_> = file
            .walk()
            .filter(|it| it.is_stream())
            .map(|it| (it.path().to_owned(), it.name().to_owned()))
            .collect();
        let has = |names: &[&str]| names.iter().any(|name| file.is_stream(name));
        if !has(&MAIN_STREAMS) && !has(&["Package", "package_stream"]) {
            self.found.mark_unread(if self.nesting.is_empty() {
                OTHER_FILTER
            } else {
                "an embedded file"
            });
        }
        let objects = if self.nesting.is_empty() { ole::find(&mut file) } else { Vec::new() };
        for (path, name) in streams {
            let is_embedded = path.components().count() > 2;
            if path.components().any(|it| it.as_os_str() == "VBA") {
                self.found.mark_unread("its macros");
            }
            if SKIPPED_STREAMS.contains(&name.as_str()) || name.starts_with("\u{2}OlePres") {
                continue;
            }
            let Some(bytes) =
                file.open_stream(&path).ok().and_then(|stream| self.read_part(stream))
            else {
                continue;
            };
            let is_member = objects.iter().any(|object| path.starts_with(&object.path));
            self.read_object(is_member, |this| this.read_stream(&name, &bytes, is_embedded));
        }
    }

    fn read_stream(&mut self, name: &str, bytes: &[u8], is_embedded: bool) {
        match name {
            "Package" | "package_stream" => self.read_embedded(bytes, Place::Embedded),
            _ if name.starts_with('\u{5}') => self.read_strings(bytes, Place::Property),
            _ if is_embedded => self.read_strings(bytes, Place::Embedded),
            _ => self.read_strings(bytes, Place::Elsewhere),
        }
        if matches!(name, "\u{1}Ole10Native" | "CONTENTS") {
            self.found.mark_unread("an embedded file");
        }
    }
}
