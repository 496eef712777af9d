//! Turns matches into highlights: on a file's Canvas in an accession, or around words on a page.

use std::{
    num::NonZeroU32,
    ops::{Range, RangeInclusive},
    sync::Arc,
};

use super::{Search, SearchHit};
use crate::{
    access::{Permit, View},
    archive::{blocking::blocking, error::Result},
    catalogue::TsQuery,
    iiif::{
        CanvasId,
        search::{Highlight, MatchLocation, SearchPassage, SearchQuery},
    },
    model::{Entry, EntryKind, Position, Record, Rect},
};

/// The most pages of a document that one request highlights.
const MAX_PAGES: usize = 20;
const MAX_MATCHES_PER_PAGE: usize = 100;

impl Search {
    /// For the manifest of `top`, which is a container or the root.
    pub async fn highlight_canvases(
        &self,
        view: &Arc<View>,
        top: Position,
        hits: Vec<SearchHit>,
    ) -> Result<Vec<Highlight>> {
        let mut highlights = Vec::new();
        for SearchHit { record, passages } in hits {
            let entry = &record.entry;
            let stand_in = self.stand_in(view, top, entry).await?;
            let leaf = stand_in.as_deref().unwrap_or(&record);
            let (_, size) = view.disclose(leaf).still();
            let pages = view.disclose(&record).shown().and_then(|record| record.derivative.pages);
            let name = match entry.path.is_root() {
                true => view.accession.reference.to_string(),
                false => entry.path.display_name(),
            };
            let mut boxes = Vec::new();
            if let (None, Ok(permit)) = (&stand_in, view.permit(Arc::new(record.clone()))) {
                boxes = self.boxes_of_passages(&permit, &passages).await?;
            }
            let mut boxes = boxes.into_iter();
            highlights.extend(passages.into_iter().map(|passage| Highlight {
                canvas: leaf.entry.id.into(),
                size,
                boxes: boxes.next().unwrap_or_default(),
                name: Some(name.clone()),
                is_paged: pages.is_some_and(|pages| pages.count > 1),
                passage,
            }));
        }
        Ok(highlights)
    }

    /// The entry on whose Canvas a hit lies, if it has none of its own in the manifest of `top`:
    /// a member's container, or the first in a folder.
    async fn stand_in(
        &self,
        view: &View,
        top: Position,
        entry: &Entry,
    ) -> Result<Option<Arc<Record>>> {
        let mut outermost: Option<Arc<Record>> = None;
        while let Some(container) =
            self.views.container_of(view, outermost.as_ref().map_or(entry, |it| &it.entry)).await?
            && container.entry.position != top
        {
            outermost = Some(container);
        }
        if outermost.is_some() || entry.kind != EntryKind::Folder {
            return Ok(outermost);
        }
        let first = self.browse.first_with_canvas(view, entry).await?;
        self.views.record(view, first.unwrap_or(entry.id)).await
    }

    /// For each of a file's `passages`, where OCR found it in the picture of the file's own Canvas.
    async fn boxes_of_passages(
        &self,
        permit: &Permit,
        passages: &[SearchPassage],
    ) -> Result<Vec<Vec<Rect>>> {
        let page = self.texts.recognised_on(permit, permit.record().entry.id.into()).await?;
        let Some(page) = page else { return Ok(Vec::new()) };
        let text = page.text();
        // A passage has spaces where the text has line feeds.
        let line = text.replace('\n', " ");
        let locate = |passage: &SearchPassage| {
            let after = passage.after.trim_end_matches('…');
            let mut starts = line.match_indices(&passage.exact).map(|(start, _)| start);
            let start = starts.find(|start| line[start + passage.exact.len()..].starts_with(after));
            let start = start.filter(|_| passage.place == MatchLocation::Text { page: 1 })?;
            Some(page.boxes(&(start..start + passage.exact.len())))
        };
        Ok(passages.iter().map(|passage| locate(passage).unwrap_or_default()).collect())
    }

    /// Where OCR found any term in the picture of the file's own Canvas.
    pub async fn boxes_on_still(&self, permit: &Permit, query: &SearchQuery) -> Result<Vec<Rect>> {
        if query.is_empty() {
            return Ok(Vec::new());
        }
        let page = self.texts.recognised_on(permit, permit.record().entry.id.into()).await?;
        let Some(page) = page else { return Ok(Vec::new()) };
        let ranges = query.find(&page.text()).into_iter().take(MAX_MATCHES_PER_PAGE);
        Ok(ranges.flat_map(|range| page.boxes(&range)).collect())
    }

    /// The boxes of each of `ranges` in the `text` of a page, which ends with its OCR text.
    async fn boxes_on_page(
        &self,
        permit: &Permit,
        page: NonZeroU32,
        text: &str,
        ranges: &[Range<usize>],
    ) -> Result<Vec<Vec<Rect>>> {
        let canvas = CanvasId::Page(permit.record().entry.id, page);
        let recognised = self.texts.recognised_on(permit, canvas).await?.unwrap_or_default();
        let ocr_start = text.len().saturating_sub(recognised.text().len());
        let (typed, pictured) = ranges.split_at(ranges.partition_point(|it| it.start < ocr_start));
        let mut boxes = match typed.is_empty() {
            true => Vec::new(),
            false => self.images.text_boxes(permit, page, typed).await?,
        };
        boxes.resize(typed.len(), Vec::new());
        let in_ocr = |range: &Range<usize>| {
            range.start.saturating_sub(ocr_start)..range.end.saturating_sub(ocr_start)
        };
        boxes.extend(pictured.iter().map(|range| recognised.boxes(&in_ocr(range))));
        Ok(boxes)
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
            let mut boxes = self.boxes_on_page(permit, page, &text, &ranges).await?.into_iter();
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
