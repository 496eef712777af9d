//! What a file's Canvas says about the file: its rows of metadata and its downloads.

use super::{
    Presenter,
    context::ORIGINAL,
    described::{row, title},
    resource::{Link, Row},
    text::{Text, anchor},
};
use crate::{
    access::Level,
    iiif::PHRASES,
    model::{Entry, Format, LanguageMap, Record, SurrogateKind, human_size},
};

impl<'a> Presenter<'a> {
    /// Whether a link to the original could lead anywhere: a static host has no sign-in.
    pub(super) fn offers(&self, entry: &Entry) -> bool {
        !self.addresses.is_static() || self.view.check(entry).is_ok()
    }

    /// Of a withheld file, only what a listing of its folder would show.
    pub(super) fn file_rows(&self, record: &Record) -> Vec<Row<'a>> {
        let Record { entry, derivative } = record;
        let is_readable = self.view.check(entry).is_ok();
        let (name, format) = (entry.path.display_name(), entry.format.as_ref());
        let facts = [
            ("file_name", title(self.view, entry.id).map(|_| name.clone())),
            ("file_format", format.map(Format::title)),
            ("file_size", entry.size().map(human_size)),
            ("pronom_key", format.and_then(|format| format.puid.clone())),
            ("full_path", Some(entry.path.to_string())),
            ("last_modified", entry.modified().and_then(|time| time.to_rfc3339())),
            ("sha256", entry.digest.filter(|_| is_readable).map(|digest| digest.to_string())),
        ];
        let mut rows = Vec::with_capacity(facts.len() + 2);
        rows.extend(facts.into_iter().filter_map(|(heading, fact)| {
            fact.map(|fact| row(heading, Text::Plain(fact).inert()))
        }));
        let level = self.view.policy.level(entry.position);
        if level != Level::Open {
            rows.push(row("access", PHRASES.language_map(&format!("access_{level}"))));
        }
        if let Some(pages) = derivative.pages.filter(|pages| is_readable && pages.count > 1) {
            rows.push(row("page_count", Text::plain(pages.count)));
        }
        // Mirador never shows a Canvas's `rendering`, so the links stand here as well.
        if self.offers(entry) {
            rows.push(row("download", Text::Plain(anchor(self.addresses.original(entry), &name))));
        }
        if is_readable && !derivative.surrogates.is_empty() {
            let links = PHRASES.map_languages(|language| {
                let link = |&kind: &SurrogateKind| {
                    let label = surrogate_label(kind).choose(&[language]).concat();
                    anchor(self.addresses.surrogate(entry, kind), &label)
                };
                let links: Vec<_> = derivative.surrogates.iter().map(link).collect();
                format!("<span>{}</span>", links.join(", "))
            });
            rows.push(row("other_formats", links));
        }
        rows
    }

    /// The original, then its surrogates.
    pub(super) fn renderings(&self, record: &'a Record, marks_original: bool) -> Vec<Link<'a>> {
        let entry = &record.entry;
        if !self.offers(entry) {
            return Vec::new();
        }
        let mime = media_type(entry);
        let mut original = Link::new(self.addresses.original(entry), class(mime))
            .labelled(Text::Plain(entry.path.display_name()))
            .of_format(mime);
        original.behavior = marks_original.then_some([ORIGINAL]);
        let surrogates = record.derivative.surrogates.iter().map(|&kind| {
            Link::new(self.addresses.surrogate(entry, kind), class(kind.mime()))
                .labelled(surrogate_label(kind))
                .of_format(kind.mime())
        });
        let surrogates = surrogates.filter(|_| self.view.check(entry).is_ok());
        let links = std::iter::once(original).chain(surrogates);
        links.map(|link| Link { service: Vec::from_iter(self.probe(entry)), ..link }).collect()
    }
}

fn surrogate_label(kind: SurrogateKind) -> &'static LanguageMap {
    PHRASES.language_map(match kind {
        SurrogateKind::Pdf => "surrogate_pdf",
        SurrogateKind::Text => "surrogate_text",
        SurrogateKind::Sound => "surrogate_sound",
        SurrogateKind::Video => "surrogate_video",
    })
}

/// The official schema refuses unregistered top-level types, such as `x-world/x-vrml`.
fn media_type(entry: &Entry) -> &str {
    let is_word = |top: &str| !top.is_empty() && top.bytes().all(|byte| byte.is_ascii_lowercase());
    let mime = entry.format.as_ref().map(|format| format.mime.as_str());
    mime.filter(|mime| mime.split_once('/').is_some_and(|(top, _)| is_word(top)))
        .unwrap_or(Format::UNKNOWN_MIME)
}

/// The IIIF class of content: `Text` is whatever is meant to be read.
fn class(mime: &str) -> &'static str {
    const READ: [&str; 8] =
        ["pdf", "word", "rtf", "opendocument.text", "presentation", "powerpoint", "epub", "xhtml"];
    match mime.split_once('/').unwrap_or_default() {
        ("text" | "message", _) => "Text",
        ("image", _) => "Image",
        ("audio", _) => "Sound",
        ("video", _) => "Video",
        ("model", _) => "Model",
        (_, subtype) if READ.iter().any(|word| subtype.contains(word)) => "Text",
        _ => "Dataset",
    }
}
