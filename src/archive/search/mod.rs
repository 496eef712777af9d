//! Finds words in the names, descriptions and texts that a view shows.
//!
//! The index gives candidates: the entries that have every word. Reading them, a page of results at
//! a time, settles phrases and gives each hit its passages.

mod candidates;
mod highlights;
mod reading;

use std::{ops::RangeInclusive, sync::Arc};

use anyhow::Result;
pub use reading::described;
use tokio::sync::Semaphore;

use super::Archive;
use crate::{
    access::View,
    iiif::search::{Passage, Query},
    model::{Position, Record, words},
};

/// Searches that run at once. More wait, and leave connections for everything else.
const AT_ONCE: usize = 4;
/// Candidates that are read together.
const BATCH: usize = 25;
/// A request for a phrase stops, and says where to go on, after this many candidates or bytes.
const MOST_CANDIDATES: usize = 2000;
const MOST_BYTES: usize = 32 << 20;
const COMPLETIONS: usize = 12;

pub struct Searches {
    turns: Semaphore,
    index: candidates::Index,
}

impl Default for Searches {
    fn default() -> Self {
        Self { turns: Semaphore::new(AT_ONCE), index: <_>::default() }
    }
}

/// A file or folder in which every term was found.
#[derive(Debug, Clone)]
pub struct Hit {
    pub record: Record,
    /// At least one. Those of the name come first, and those of the text last.
    pub passages: Vec<Passage>,
}

#[derive(Debug, Default)]
pub struct Found {
    /// Those found by name and description alone come first; otherwise in the order of the tree.
    pub hits: Vec<Hit>,
    /// Of hits on all pages. Of a phrase it is only known when they fit on one.
    pub total: Option<usize>,
    /// The `from` of the next page. It counts only what the view shows: a position would tell how
    /// many entries are closed.
    pub next: Option<usize>,
}

impl Archive {
    /// Up to `limit` hits among the entries `within`, skipping the first `from` candidates.
    pub async fn search(
        &self,
        view: &Arc<View>,
        query: &Query,
        within: RangeInclusive<Position>,
        from: usize,
        limit: usize,
    ) -> Result<Found> {
        let _turn = self.searches.turns.acquire().await?;
        let all = self.candidates(view, query).await?;
        let candidates: Vec<_> = all.iter().copied().filter(|at| within.contains(at)).collect();
        let (mut hits, mut next, mut bytes) = (Vec::new(), from, 0);
        while next < candidates.len()
            && hits.len() < limit
            && next - from < MOST_CANDIDATES.max(limit)
            && (bytes < MOST_BYTES || !query.has_phrases())
        {
            let wanted = if query.has_phrases() { BATCH } else { BATCH.min(limit - hits.len()) };
            let batch = &candidates[next..candidates.len().min(next + wanted)];
            let mut read = self.read(view, query, batch, &mut bytes).await?;
            for position in batch {
                if hits.len() < limit {
                    hits.extend(read.remove(position));
                    next += 1;
                }
            }
        }
        let next = (next < candidates.len()).then_some(next);
        let total = match query.has_phrases() {
            false => Some(candidates.len()),
            true => (from == 0 && next.is_none()).then_some(hits.len()),
        };
        Ok(Found { hits, total, next })
    }

    /// Ways to finish the last word of what was `typed`, from the entries `within`.
    pub async fn autocomplete(
        &self,
        view: &Arc<View>,
        typed: &str,
        within: RangeInclusive<Position>,
    ) -> Result<Vec<String>> {
        let Some(last) = words::split(typed).last() else { return Ok(Vec::new()) };
        let _turn = self.searches.turns.acquire().await?;
        let (vocabulary, prefix) = (self.vocabulary(view).await?, &last.folded);
        let described = vocabulary.matching(prefix, true);
        let described = described.filter(|(_, places)| places.iter().any(|at| within.contains(at)));
        let mut found: Vec<_> =
            described.take(COMPLETIONS / 2).map(|(word, _)| word.clone()).collect();
        let indexed =
            self.catalogue.words_starting(&view.scope, within, prefix, COMPLETIONS as i32);
        for word in indexed.await? {
            if found.len() < COMPLETIONS && !found.contains(&word) {
                found.push(word);
            }
        }
        found.sort_unstable();
        Ok(found.iter().map(|word| format!("{}{word}", &typed[..last.at.start])).collect())
    }
}
