//! The results of a search or an autocomplete request, independent of the API version.

use serde::Serialize;

use super::passage::{MatchLocation, SearchPassage};
use crate::{
    iiif::{CanvasId, SiteUrl, UrlBuilder},
    model::{Rect, Size},
};

/// One match on a Canvas.
#[derive(Debug, Clone)]
pub struct Highlight {
    pub canvas: CanvasId,
    pub size: Size,
    /// One for each line of the match. Empty when the match applies to the whole Canvas.
    pub boxes: Vec<Rect>,
    /// The file's or folder's name; `None` within a document, where the Canvas is enough.
    pub name: Option<String>,
    /// Whether the Canvas stands for several pages, so that the label must name the page.
    pub is_paged: bool,
    pub passage: SearchPassage,
}

/// One page of search results.
#[derive(Debug)]
pub struct SearchResults<'a> {
    pub addresses: &'a UrlBuilder,
    pub service: SiteUrl<'a>,
    /// The query, as the user typed it.
    pub typed: &'a str,
    /// The offsets of this page and the next, in a unit that the service chooses.
    pub from: usize,
    pub next: Option<usize>,
    /// The request parameters that the service does not support.
    pub ignored: Vec<&'static str>,
    pub highlights: Vec<Highlight>,
}

/// The result of an autocomplete request.
#[derive(Debug)]
pub struct Completions<'a> {
    pub service: SiteUrl<'a>,
    /// The search service that the terms are for.
    pub search: SiteUrl<'a>,
    /// The query, as the user typed it.
    pub typed: &'a str,
    /// The request parameters that the service does not support.
    pub ignored: Vec<&'static str>,
    /// The query with each completion of its last word.
    pub terms: Vec<String>,
}

impl SearchResults<'_> {
    pub(super) fn page_url(&self, from: usize) -> String {
        query_url(&self.service, self.typed, from)
    }

    pub(super) fn is_paged(&self) -> bool {
        self.from > 0 || self.next.is_some()
    }

    /// The id and the target of each annotation for the highlight at index `number`. `fallback`
    /// is the region of a highlight that has no boxes.
    pub(super) fn annotation_targets(
        &self,
        number: usize,
        fallback: Option<Rect>,
    ) -> Vec<(String, String)> {
        let highlight = &self.highlights[number];
        let page = self.page_url(self.from);
        let canvas = self.addresses.canvas(highlight.canvas);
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

impl Highlight {
    /// Such as "p. 3", where the Canvas stands for a file of several pages.
    pub(super) fn page_label(&self) -> Option<String> {
        match self.passage.place {
            MatchLocation::Text { page } if self.is_paged => Some(format!("p. {page}")),
            _ => None,
        }
    }

    /// Such as "letter.pdf, p. 3".
    pub(super) fn label(&self) -> Option<String> {
        let name = self.name.as_ref()?;
        Some(self.page_label().map_or_else(|| name.clone(), |page| format!("{name}, {page}")))
    }
}

pub(super) fn query_url(service: &SiteUrl<'_>, q: &str, from: usize) -> String {
    #[derive(Serialize)]
    struct QueryString<'a> {
        q: &'a str,
        from: Option<usize>,
    }
    let parameters = QueryString { q, from: (from > 0).then_some(from) };
    format!("{service}?{}", serde_urlencoded::to_string(parameters).unwrap_or_default())
}
