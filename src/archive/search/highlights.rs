//! Turns matches into highlights: on a file's Canvas in an accession, or around words on a page.

use std::{num::NonZeroU32, ops::RangeInclusive, sync::Arc};

use super::{Search, SearchHit};
use crate::{
    access::{Permit, View},
    archive::{blocking::blocking, error::Result},
    catalogue::TsQuery,
    iiif::{
        CanvasId,
        search::{Highlight, MatchLocation, SearchPassage, SearchQuery},
    },
    model::EntryKind,
};

/// The most pages of a document that one request highlights.
const MAX_PAGES: usize = 20;
const MAX_MATCHES_PER_PAGE: usize = 100;

impl Search {
    /// A folder has no Canvas of its own, so its hits lie on the first Canvas in it.
    pub async fn highlight_canvases(
        &self,
        view: &Arc<View>,
        hits: Vec<SearchHit>,
    ) -> Result<Vec<Highlight>> {
        let mut highlights = Vec::new();
        for SearchHit { record, passages } in hits {
            let entry = &record.entry;
            let leaf = match entry.kind {
                EntryKind::Folder => {
                    let first = self.browse.first_with_canvas(view, entry).await?;
                    self.views.record(view, first.unwrap_or(entry.id)).await?
                }
                _ => None,
            };
            let leaf = leaf.as_deref().unwrap_or(&record);
            let (_, size) = view.disclose(leaf).still();
            let pages = view.disclose(&record).shown().and_then(|record| record.derivative.pages);
            let name = match entry.path.is_root() {
                true => view.accession.reference.to_string(),
                false => entry.path.display_name(),
            };
            highlights.extend(passages.into_iter().map(|passage| Highlight {
                canvas: leaf.entry.id.into(),
                size,
                boxes: Vec::new(),
                name: Some(name.clone()),
                is_paged: pages.is_some_and(|pages| pages.count > 1),
                passage,
            }));
        }
        Ok(highlights)
    }

    /// Each match of any term on `pages` of a document, and the page to continue from if there
    /// are more pages than one request covers.
    pub async fn highlight_pages(
        &self,
        permit: &Permit,
        query: &SearchQuery,
        pages: RangeInclusive<u32>,
    ) -> Result<(Vec<Highlight>, Option<u32>)> {
        if query.is_empty() {
            return Ok((Vec::new(), None));
        }
        let turn = self.queue.acquire().await?;
        let ts_query = TsQuery::any(query.terms().iter().map(|term| TsQuery::all(term.words())));
        let to_i32 = |page: &u32| i32::try_from(*page).unwrap_or(i32::MAX);
        let mut first = to_i32(pages.start());
        let last = to_i32(pages.end());
        let mut matching = Vec::new();
        // A page may have all the words of a phrase without having the phrase.
        while matching.len() <= MAX_PAGES {
            let texts = self
                .catalogue
                .text_search()
                .matching_pages(permit, &ts_query, first..=last, 64)
                .await?;
            let Some((last_read, _)) = texts.last() else { break };
            first = last_read + 1;
            let query = query.clone();
            let located = blocking(move || {
                let located = texts.into_iter().map(|(page, text)| (page, query.find(&text), text));
                located.filter(|(_, ranges, _)| !ranges.is_empty()).collect::<Vec<_>>()
            });
            matching.extend(located.await?);
        }
        // What follows waits for renderers, which have a queue of their own.
        drop(turn);
        let next = matching.get(MAX_PAGES).map(|(page, ..)| page.cast_unsigned());
        let mut highlights = Vec::new();
        for (page, mut ranges, text) in matching.into_iter().take(MAX_PAGES) {
            let Some(page) = NonZeroU32::new(page.cast_unsigned()) else { continue };
            let Some(size) = self.images.page_size(permit, page).await? else { continue };
            ranges.truncate(MAX_MATCHES_PER_PAGE);
            let mut boxes = self.images.text_boxes(permit, page, &ranges).await?.into_iter();
            highlights.extend(ranges.into_iter().map(|range| Highlight {
                canvas: CanvasId::Page(permit.record().entry.id, page),
                size,
                boxes: boxes.next().unwrap_or_default(),
                name: None,
                is_paged: false,
                passage: SearchPassage::new(MatchLocation::Text { page: page.get() }, &text, range),
            }));
        }
        Ok((highlights, next))
    }
}
