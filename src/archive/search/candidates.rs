//! Finds the entries that have all the words of a query, in any order.

use std::{collections::HashSet, sync::Arc};

use quick_cache::Weighter;

use super::Search;
use crate::{
    access::View,
    archive::{blocking::blocking, error::Result},
    catalogue::TsQuery,
    iiif::search::SearchQuery,
    load::MeteredCache,
    model::Position,
};

/// By the key of the view, and the query.
pub(super) type CandidateCache =
    MeteredCache<(String, SearchQuery), Arc<[Position]>, CandidateWeighter>;

#[derive(Clone)]
pub(super) struct CandidateWeighter;

impl<K> Weighter<K, Arc<[Position]>> for CandidateWeighter {
    fn weight(&self, _: &K, positions: &Arc<[Position]>) -> u64 {
        (1024 + size_of_val(&**positions)) as u64
    }
}

pub(super) fn candidate_cache() -> CandidateCache {
    MeteredCache::unsharded("search", 32, 32 << 20, CandidateWeighter)
}

/// An entry that has all the terms so far. These sort in the order of the results.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RankedCandidate {
    /// Whether some term was only in its text, and not in its name or description.
    needs_text: bool,
    position: Position,
}

impl Search {
    pub(super) async fn candidates(
        &self,
        view: &Arc<View>,
        query: &SearchQuery,
    ) -> Result<Arc<[Position]>> {
        let load = async {
            let vocabulary = self.vocabulary(view).await?;
            let mut candidates: Option<Vec<RankedCandidate>> = None;
            for term in query.terms() {
                let ts_query = TsQuery::all(term.words());
                let [in_name, in_text] =
                    self.catalogue.text_search().matching_entries(&view.scope, &ts_query).await?;
                let vocabulary = Arc::clone(&vocabulary);
                let term = term.clone();
                let remaining = blocking(move || {
                    let mut in_label = vocabulary.entries_with(&term);
                    in_label.extend(in_name);
                    intersect(candidates, &in_label, &in_text.into_iter().collect())
                });
                candidates = Some(remaining.await?);
                if candidates.as_ref().is_some_and(Vec::is_empty) {
                    break;
                }
            }
            Ok(candidates.unwrap_or_default().into_iter().map(|it| it.position).collect())
        };
        self.candidates.get_or_insert_async(&(view.cache_key(), query.clone()), load).await
    }
}

/// Keeps the candidates that have one more term. `None` stands for every entry.
fn intersect(
    candidates: Option<Vec<RankedCandidate>>,
    in_label: &HashSet<Position>,
    in_text: &HashSet<Position>,
) -> Vec<RankedCandidate> {
    let mut candidates = candidates.unwrap_or_else(|| {
        let positions = in_label.union(in_text);
        positions.map(|&position| RankedCandidate { needs_text: false, position }).collect()
    });
    candidates.retain_mut(|RankedCandidate { needs_text, position }| {
        *needs_text |= !in_label.contains(position);
        in_label.contains(position) || in_text.contains(position)
    });
    candidates.sort_unstable();
    candidates
}
