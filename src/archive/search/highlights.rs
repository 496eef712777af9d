//! Puts matches on Canvases: a file's own in an accession, and around the words on a page.

use std::{num::NonZeroU32, ops::RangeInclusive, sync::Arc};

use anyhow::Result;

use super::Hit;
use crate::{
    access::{Permit, View},
    archive::{Archive, blocking},
    catalogue::search::Pattern,
    iiif::{
        CanvasId,
        presentation::Presenter,
        search::{Highlight, Passage, Place, Query},
    },
    model::{EntryKind, Size},
};

/// The most pages of a document that one request highlights.
const PAGES: usize = 20;
const MATCHES_ON_A_PAGE: usize = 100;

impl Archive {
    /// A folder has no Canvas of its own, so its hits lie on the first Canvas in it.
    pub async fn on_canvases(&self, view: &Arc<View>, hits: Vec<Hit>) -> Result<Vec<Highlight>> {
        let presenter = Presenter::new(self.presentations.setting(None), view);
        let mut highlights = Vec::new();
        for Hit { record, passages } in hits {
            let entry = &record.entry;
            let leaf = match entry.kind {
                EntryKind::Folder => {
                    let first =
                        self.catalogue.first_leaf(&view.scope, entry.position..=entry.last).await?;
                    self.record(view, first.unwrap_or(entry.id)).await?
                }
                _ => None,
            };
            let leaf = leaf.as_deref().unwrap_or(&record);
            let size = presenter.still(leaf).1;
            let name = match entry.path.is_root() {
                true => view.accession.reference.to_string(),
                false => entry.path.display_name(),
            };
            highlights.extend(passages.into_iter().map(|passage| Highlight {
                canvas: leaf.entry.id.into(),
                size,
                boxes: Vec::new(),
                name: Some(name.clone()),
                is_paged: record.derivative.pages.is_some_and(|pages| pages.count > 1),
                passage,
            }));
        }
        Ok(highlights)
    }

    /// Each match of any term on `pages` of a document, and the page to go on from if there are
    /// more than one request takes.
    pub async fn on_pages(
        &self,
        permit: &Permit,
        query: &Query,
        pages: RangeInclusive<u32>,
    ) -> Result<(Vec<Highlight>, Option<u32>)> {
        if query.is_empty() {
            return Ok((Vec::new(), None));
        }
        let _turn = self.searches.turns.acquire().await?;
        let pattern = Pattern::any(query.terms().iter().map(|term| Pattern::all(term.words())));
        let bound = |page: &u32| i32::try_from(*page).unwrap_or(i32::MAX);
        let (mut first, last) = (bound(pages.start()), bound(pages.end()));
        let mut matching = Vec::new();
        // A page may have all the words of a phrase without having the phrase.
        while matching.len() <= PAGES {
            let texts = self.catalogue.pages_holding(permit, &pattern, first..=last, 64).await?;
            let Some((reached, _)) = texts.last() else { break };
            first = reached + 1;
            let query = query.clone();
            let located = blocking(move || {
                let located = texts.into_iter().map(|(page, text)| (page, query.find(&text), text));
                located.filter(|(_, ranges, _)| !ranges.is_empty()).collect::<Vec<_>>()
            });
            matching.extend(located.await?);
        }
        let next = matching.get(PAGES).map(|(page, ..)| page.cast_unsigned());
        let mut highlights = Vec::new();
        for (page, mut ranges, text) in matching.into_iter().take(PAGES) {
            let Some(page) = NonZeroU32::new(page.cast_unsigned()) else { continue };
            let Some(size) = self.page_size(permit, page).await? else { continue };
            ranges.truncate(MATCHES_ON_A_PAGE);
            let mut boxes = self.boxes(permit, page, &ranges).await?.into_iter();
            highlights.extend(ranges.into_iter().map(|found| Highlight {
                canvas: CanvasId::Page(permit.record().entry.id, page),
                size,
                boxes: boxes.next().unwrap_or_default(),
                name: None,
                is_paged: false,
                passage: Passage::new(Place::Text { page: page.get() }, &text, found),
            }));
        }
        Ok((highlights, next))
    }

    /// `None` for a page that the file does not have.
    pub async fn page_size(&self, permit: &Permit, page: NonZeroU32) -> Result<Option<Size>> {
        Ok(self.outline(permit).await?.pages.get(page.get() as usize - 1).map(|leaf| leaf.size))
    }
}
