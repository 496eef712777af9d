//! The `metadata` rows and `rendering` links of a file.

use super::{
    description::{given_label, metadata_row},
    json_ld::ORIGINAL_BEHAVIOR,
    presenter::Presenter,
    resource::{Link, MetadataRow},
    text::{DisplayText, html_link},
};
use crate::{
    access::{Disclosure, Level, PackagedCopy},
    iiif::{IIIF_TRANSLATIONS, SiteUrl},
    model::{Format, LanguageMap, Record, SurrogateKind, human_size},
};

impl<'a> Presenter<'a> {
    /// The original's URL. `None` for a withheld file in a static export, which has no sign-in,
    /// and for a container that holds a withheld member.
    pub(super) fn download_url(&self, file: &Disclosure<'a>) -> Option<SiteUrl<'a>> {
        let facts = file.facts();
        let is_reachable = !self.urls.is_static() || file.shown().is_some();
        (is_reachable && !facts.holds_withheld)
            .then(|| self.urls.original_by_id(facts.id, facts.path))
    }

    pub(super) fn file_metadata(&self, file: &Disclosure<'a>) -> Vec<MetadataRow<'a>> {
        let facts = file.facts();
        let record = file.shown();
        let name = facts.path.display_name();
        let values = [
            ("file_name", given_label(self.view, facts.id).map(|_| name.clone())),
            ("file_format", facts.format.map(Format::title)),
            ("file_size", facts.size.map(human_size)),
            ("pronom_key", facts.format.and_then(|format| format.puid.clone())),
            ("full_path", Some(facts.path.to_string())),
            ("last_modified", facts.modified.and_then(|time| time.to_rfc3339())),
            ("sha256", file.digest().map(|digest| digest.to_string())),
        ];
        let mut rows = Vec::with_capacity(values.len() + 2);
        rows.extend(values.into_iter().filter_map(|(heading, value)| {
            value.map(|value| metadata_row(heading, DisplayText::Plain(value).escape_markup()))
        }));
        if facts.level != Level::Open {
            let level = IIIF_TRANSLATIONS.language_map(&format!("access_{}", facts.level));
            rows.push(metadata_row("access", level));
        }
        if facts.holds_withheld {
            rows.push(metadata_row("note", IIIF_TRANSLATIONS.language_map("holds_withheld")));
        }
        let pages = record.and_then(|record| record.derivative.pages);
        if let Some(pages) = pages.filter(|pages| pages.count > 1) {
            rows.push(metadata_row("page_count", DisplayText::plain(pages.count)));
        }
        // Mirador never shows a Canvas's `rendering`, so the links are repeated here.
        if let Some(url) = self.download_url(file) {
            rows.push(metadata_row("download", DisplayText::Plain(html_link(url, &name))));
        }
        let copies = self.copies_of(file);
        if let Some(record) =
            record.filter(|it| !it.derivative.surrogates.is_empty() || !copies.is_empty())
        {
            rows.push(metadata_row("other_formats", self.surrogate_links_html(record, &copies)));
        }
        rows
    }

    fn surrogate_links_html(&self, record: &Record, copies: &[&PackagedCopy]) -> LanguageMap {
        IIIF_TRANSLATIONS.map_languages(|language| {
            let link = |&kind: &SurrogateKind| {
                let label = surrogate_label(kind).best_match(&[language]).concat();
                html_link(self.urls.surrogate(&record.entry, kind), &label)
            };
            let copies = copies.iter().map(|copy| self.copy_link_html(copy, language));
            let links: Vec<_> =
                record.derivative.surrogates.iter().map(link).chain(copies).collect();
            format!("<span>{}</span>", links.join(", "))
        })
    }

    /// The original, then its surrogates.
    pub(super) fn renderings(&self, file: &Disclosure<'a>, marks_original: bool) -> Vec<Link<'a>> {
        let facts = file.facts();
        let mime = valid_media_type(facts.format.map(|format| format.mime.as_str()));
        let original = |url| Link {
            behavior: marks_original.then_some([ORIGINAL_BEHAVIOR]),
            ..Link::new(url, content_class(mime))
                .with_label(DisplayText::Plain(facts.path.display_name()))
                .with_format(mime)
        };
        let mut links = Vec::from_iter(self.download_url(file).map(original));
        if let Some(Record { entry, derivative }) = file.shown() {
            links.extend(derivative.surrogates.iter().map(|&kind| {
                Link::new(self.urls.surrogate(entry, kind), content_class(kind.mime()))
                    .with_label(surrogate_label(kind))
                    .with_format(kind.mime())
            }));
        }
        links.extend(self.copies_of(file).into_iter().map(|copy| self.copy_rendering(copy)));
        for link in &mut links {
            link.service.extend(self.probe_service(facts));
        }
        links
    }
}

fn surrogate_label(kind: SurrogateKind) -> &'static LanguageMap {
    IIIF_TRANSLATIONS.language_map(match kind {
        SurrogateKind::Pdf => "surrogate_pdf",
        SurrogateKind::Text => "surrogate_text",
        SurrogateKind::Sound => "surrogate_sound",
        SurrogateKind::Video => "surrogate_video",
    })
}

/// The official schema rejects unregistered top-level types, such as `x-world/x-vrml`.
pub(super) fn valid_media_type(mime: Option<&str>) -> &str {
    let is_word = |top: &str| !top.is_empty() && top.bytes().all(|byte| byte.is_ascii_lowercase());
    mime.filter(|mime| mime.split_once('/').is_some_and(|(top, _)| is_word(top)))
        .unwrap_or(Format::UNKNOWN_MIME)
}

/// The IIIF class of content: `DisplayText` is whatever is meant to be read.
pub(super) fn content_class(mime: &str) -> &'static str {
    const TEXT_SUBTYPES: [&str; 8] =
        ["pdf", "word", "rtf", "opendocument.text", "presentation", "powerpoint", "epub", "xhtml"];
    match mime.split_once('/').unwrap_or_default() {
        ("text" | "message", _) => "Text",
        ("image", _) => "Image",
        ("audio", _) => "Sound",
        ("video", _) => "Video",
        ("model", _) => "Model",
        (_, subtype) if TEXT_SUBTYPES.iter().any(|word| subtype.contains(word)) => "Text",
        _ => "Dataset",
    }
}
