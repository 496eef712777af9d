//! What a file's own page shows of it: the picture or player, and its facts in words.

use std::num::NonZeroU32;

use crate::{
    archive::review::survey::Survey,
    iiif::Addresses,
    model::{ImageId, Record, Size, SurrogateKind, TextState, human_size},
};

#[derive(Default)]
pub struct Preview {
    pub picture: Option<String>,
    /// The address of something that a browser plays, and whether it has pictures.
    pub player: Option<(String, bool)>,
    /// Such as "Page 2 of 14", with the addresses of the pages around it.
    pub paging: Option<(String, Option<String>, Option<String>)>,
    /// Each with its words and its address.
    pub downloads: Vec<(&'static str, String)>,
}

impl Preview {
    pub fn new(
        Record { entry, derivative }: &Record,
        page: Option<NonZeroU32>,
        addresses: &Addresses,
        page_link: impl Fn(u32) -> String,
    ) -> Self {
        if entry.digest.is_none() {
            return Self::default();
        }
        let pages = derivative.pages.map_or(1, |pages| pages.count);
        let page = page.filter(|page| (2..=pages).contains(&page.get()));
        let picture = match page {
            Some(page) => {
                let image = addresses.image(ImageId::Page(entry.id, page)).local();
                format!("{image}/full/!{0},{0}/0/default.jpg", Size::PAINTED)
            }
            None => addresses
                .picture(ImageId::File(entry.id), derivative.still.size().within(Size::PAINTED))
                .local(),
        };
        let number = page.map_or(1, NonZeroU32::get);
        let paging = (pages > 1).then(|| {
            let words = format!("Page {number} of {pages}");
            (
                words,
                (number > 1).then(|| page_link(number - 1)),
                (number < pages).then(|| page_link(number + 1)),
            )
        });

        let (original, surrogate) =
            (addresses.original(entry).local(), |kind| addresses.surrogate(entry, kind).local());
        let player = derivative.media.as_ref().and_then(|media| {
            let converted = derivative.surrogates.iter().find(|kind| kind.segment() == "media");
            let source = media
                .plays_as
                .as_ref()
                .map(|_| original.clone())
                .or(converted.copied().map(surrogate));
            Some((source?, media.size.is_some()))
        });
        let others = derivative.surrogates.iter().map(|&kind| match kind {
            SurrogateKind::Pdf => ("As PDF", surrogate(kind)),
            SurrogateKind::Text => ("Its text", surrogate(kind)),
            SurrogateKind::Sound | SurrogateKind::Video => ("Playable copy", surrogate(kind)),
        });
        let downloads = [("Original", original)].into_iter().chain(others).collect();
        Self { picture: Some(picture), player, paging, downloads }
    }
}

pub fn facts(Record { entry, .. }: &Record) -> Vec<(&'static str, String)> {
    let format = entry.format.as_ref();
    let modified = entry.modified().and_then(|time| time.to_utc());
    let facts = [
        ("Path", Some(entry.path.to_string()).filter(|path| !path.is_empty())),
        ("Modified", modified.map(|time| time.format("%-d %B %Y, %R UTC").to_string())),
        (
            "Format",
            format.map(|format| match &format.puid {
                Some(puid) => format!("{} ({puid})", format.title()),
                None => format.title(),
            }),
        ),
        ("Size", entry.size().map(human_size)),
        ("SHA-256", entry.digest.map(|digest| digest.to_string())),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// Why the lack of findings proves nothing; empty when it does, or when there is no file.
pub fn screening(Record { entry, derivative }: &Record, survey: &Survey) -> &'static str {
    match derivative.text {
        _ if entry.digest.is_none() || survey.facts.screened.contains(entry.position) => "",
        TextState::Unread => "Not screened: no text could be read from this file.",
        _ if survey.facts.due.contains(entry.position) => {
            "Not screened yet with the present words and patterns."
        }
        _ => "Not screened in full: only part of this file's text could be read.",
    }
}
