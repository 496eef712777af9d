//! What a search or an autocomplete request found, before it takes the shape of one version.

use serde::Serialize;

use super::{Passage, Place, current, older};
use crate::{
    iiif::{Address, Addresses, CanvasId, SearchVersion},
    model::{Size, plan::Rect},
};

/// One match on a Canvas.
#[derive(Debug, Clone)]
pub struct Highlight {
    pub canvas: CanvasId,
    pub size: Size,
    /// One for each line that the match runs over. None when it is about the whole Canvas.
    pub boxes: Vec<Rect>,
    /// Of the file or folder; `None` within a document, where the Canvas says enough.
    pub name: Option<String>,
    /// Whether the Canvas stands for several pages, so that the passage's own is worth naming.
    pub is_paged: bool,
    pub passage: Passage,
}

/// One page of the answer to a search.
#[derive(Debug)]
pub struct Results<'a> {
    pub addresses: &'a Addresses,
    pub service: Address<'a>,
    pub typed: &'a str,
    /// Where this page and the next start. What that counts is the service's own affair.
    pub from: usize,
    pub next: Option<usize>,
    pub ignored: Vec<&'static str>,
    pub highlights: Vec<Highlight>,
}

#[derive(Debug)]
pub struct Completions<'a> {
    pub service: Address<'a>,
    /// The search service that the terms are for.
    pub search: Address<'a>,
    pub typed: &'a str,
    pub ignored: Vec<&'static str>,
    /// What was typed, with its last word finished in each way.
    pub terms: Vec<String>,
}

impl Results<'_> {
    pub fn to_json(&self, version: SearchVersion) -> serde_json::Result<Vec<u8>> {
        match version {
            SearchVersion::One => serde_json::to_vec(&older::AnnotationList::new(self)),
            SearchVersion::Two => serde_json::to_vec(&current::AnnotationPage::new(self)),
        }
    }

    pub(super) fn page(&self, from: usize) -> String {
        asking(&self.service, self.typed, from)
    }

    pub(super) fn is_paged(&self) -> bool {
        self.from > 0 || self.next.is_some()
    }

    /// The id and the target of each annotation for the highlight of that `number`. `fallback`
    /// is the region for one that has no boxes.
    pub(super) fn targets(&self, number: usize, fallback: Option<Rect>) -> Vec<(String, String)> {
        let highlight = &self.highlights[number];
        let (page, canvas) = (self.page(self.from), self.addresses.canvas(highlight.canvas));
        let mut regions: Vec<_> = highlight.boxes.iter().copied().map(Some).collect();
        if regions.is_empty() {
            regions.push(fallback);
        }
        let target = |region| match region {
            Some(Rect { x, y, width, height }) => format!("{canvas}#xywh={x},{y},{width},{height}"),
            None => canvas.to_string(),
        };
        let lines = regions.into_iter().enumerate();
        lines
            .map(|(line, region)| (format!("{page}#hit-{number}-{line}"), target(region)))
            .collect()
    }
}

impl Completions<'_> {
    pub fn to_json(&self, version: SearchVersion) -> serde_json::Result<Vec<u8>> {
        match version {
            SearchVersion::One => serde_json::to_vec(&older::TermList::new(self)),
            SearchVersion::Two => serde_json::to_vec(&current::TermPage::new(self)),
        }
    }
}

impl Highlight {
    /// Such as "p. 3", where the Canvas stands for a file of several pages.
    pub(super) fn page(&self) -> Option<String> {
        match self.passage.place {
            Place::Text { page } if self.is_paged => Some(format!("p. {page}")),
            _ => None,
        }
    }

    /// Such as "letter.pdf, p. 3".
    pub(super) fn label(&self) -> Option<String> {
        let name = self.name.as_ref()?;
        Some(self.page().map_or_else(|| name.clone(), |page| format!("{name}, {page}")))
    }
}

pub(super) fn asking(service: &Address<'_>, q: &str, from: usize) -> String {
    #[derive(Serialize)]
    struct Parameters<'a> {
        q: &'a str,
        from: Option<usize>,
    }
    let parameters = Parameters { q, from: (from > 0).then_some(from) };
    format!("{service}?{}", serde_urlencoded::to_string(parameters).unwrap_or_default())
}
