//! The parts of a PDF that are not its pages, read with lopdf: PDFium gives only some of them.

mod annotations;
mod attachments;
mod cleaning;
pub(crate) mod files;
mod forms;
mod leftovers;
mod revisions;
mod strings;

use lopdf::{Dictionary, Document, LoadOptions, Object, ObjectId};

pub(crate) use self::cleaning::clean;
use crate::{
    model::{DateSource, Place},
    render::{
        inspection::Inspection, known_text::KnownText, metadata::xmp, renderer::RenderContext,
    },
};

/// The most that one script, form or block of metadata may inflate to.
const MAX_STREAM_BYTES: usize = 64_000_000;
/// What is not read if the file's structure cannot be.
pub(crate) const STRUCTURE: &str = "its annotations, forms, attachments and properties";

/// One version of a PDF, and what has been found in it.
struct Reader<'a> {
    document: &'a Document,
    known: &'a mut KnownText,
    found: &'a mut Inspection,
}

/// `known` has the text of the pages.
pub(crate) fn read(
    ctx: &RenderContext<'_>,
    bytes: &[u8],
    known: &mut KnownText,
    found: &mut Inspection,
) {
    let Some(document) = load_without_pixels(bytes) else { return found.mark_unread(STRUCTURE) };
    let mut reader = Reader { document: &document, known, found };
    // First, while `known` has only what the pages show.
    reader.read_attachments(bytes);
    reader.read_properties();
    reader.read_forms();
    reader.read_annotations();
    for object in document.objects.values() {
        reader.read_strings(object, None);
    }
    reader.read_revisions(ctx, bytes);
    reader.read_leftovers();
}

/// Takes in what a PDF's information dictionary, as PDFium reads it, says of its making.
pub(crate) fn offer_author_and_dates(
    [author, dates @ ..]: [Option<String>; 3],
    found: &mut Inspection,
) {
    author.iter().for_each(|names| found.add_people(names));
    for date in dates.into_iter().flatten() {
        found.offer_date(DateSource::Properties, date.parse().ok());
    }
}

pub(crate) fn load_without_pixels(bytes: &[u8]) -> Option<Document> {
    fn drop_pixels(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
        match object {
            Object::Stream(stream) => {
                if name_of(&stream.dict, "Subtype") == "Image" {
                    stream.content = Vec::new();
                }
                // The copy is used only for a member of an object stream, which is never a stream.
                Some((id, Object::Null))
            }
            _ => Some((id, object.clone())),
        }
    }
    let is_whole =
        |document: &Document| !document.is_encrypted() && document.page_iter().next().is_some();
    let load = |options| Document::load_mem_with_options(bytes, options).ok().filter(is_whole);
    // Only without a filter does lopdf look for objects that the file's index misplaces.
    load(LoadOptions::with_filter(drop_pixels)).or_else(|| load(LoadOptions::default()))
}

/// Empty if the entry is missing, or is not a name.
fn name_of<'a>(dictionary: &'a Dictionary, key: &str) -> &'a str {
    let name = dictionary.get(key.as_bytes()).and_then(Object::as_name);
    name.ok().and_then(|name| str::from_utf8(name).ok()).unwrap_or_default()
}

impl<'a> Reader<'a> {
    fn resolve(&self, object: &'a Object) -> &'a Object {
        files::resolve(self.document, object)
    }

    fn entry(&self, dictionary: &'a Dictionary, key: &str) -> &'a Object {
        files::entry(self.document, dictionary, key)
    }

    /// The members of an array, or else the object itself.
    fn items(&self, object: &'a Object) -> Vec<&'a Object> {
        match object {
            Object::Array(items) => items.iter().map(|item| self.resolve(item)).collect(),
            _ => vec![object],
        }
    }

    /// Every dictionary that is an object of its own, whether anything refers to it or not.
    fn dictionaries(&self) -> impl Iterator<Item = &'a Dictionary> + use<'a> {
        self.document.objects.values().filter_map(|object| match object {
            Object::Dictionary(dictionary) => Some(dictionary),
            Object::Stream(stream) => Some(&stream.dict),
            _ => None,
        })
    }

    /// Empty if it is not a stream.
    fn content(&mut self, object: &Object) -> Vec<u8> {
        let Object::Stream(stream) = object else { return Vec::new() };
        stream.get_plain_content_with_limit(MAX_STREAM_BYTES).unwrap_or_else(|_| {
            self.found.mark_unread("a part that is damaged, or inflates to more than 64 MB");
            Vec::new()
        })
    }

    fn hide(&mut self, place: Place, page: Option<u32>, text: &str) {
        self.known.add(text);
        self.found.hide_on_page(place, page, text);
    }

    fn read_properties(&mut self) {
        let info = self.entry(&self.document.trailer, "Info").as_dict();
        for (name, value) in info.into_iter().flatten() {
            let (name, value) = (String::from_utf8_lossy(name), self.text(self.resolve(value)));
            self.known.add(&value);
            self.found.add_property(&name, &value);
        }
        let own = self.document.catalog().map(|catalog| self.entry(catalog, "Metadata"));
        let is_metadata =
            |object: &&Object| object.as_stream().is_ok_and(|it| it.dict.has_type(b"Metadata"));
        let others = self.document.objects.values().filter(is_metadata);
        for (index, packet) in [own.unwrap_or(&Object::Null)].into_iter().chain(others).enumerate()
        {
            let mut part = Inspection::default();
            xmp::read(&self.content(packet), &mut part);
            for hidden in std::mem::take(&mut part.hidden) {
                hidden
                    .text
                    .lines()
                    .for_each(|line| self.known.hide_if_new(self.found, hidden.place, line));
            }
            // The others are those of pictures and fonts.
            if index > 0 {
                (part.reading.date, part.reading.people) = Default::default();
            }
            self.found.merge(part);
        }
    }
}
