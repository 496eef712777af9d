//! Which entries have all the words of a query, in whatever order.

use std::{
    collections::{BTreeMap, HashSet},
    ops::Bound,
    sync::Arc,
};

use anyhow::Result;
use quick_cache::{Weighter, sync::Cache};

use super::described;
use crate::{
    access::View,
    archive::{Archive, blocking},
    catalogue::search::Pattern,
    iiif::search::{Query, Term},
    model::{Position, words},
};

type Places = HashSet<Position>;

pub(super) struct Index {
    candidates: Cache<(String, Query), Arc<[Position]>, ByBytes>,
    vocabularies: Cache<String, Arc<Vocabulary>>,
}

#[derive(Clone)]
struct ByBytes;

impl<K> Weighter<K, Arc<[Position]>> for ByBytes {
    fn weight(&self, _: &K, positions: &Arc<[Position]>) -> u64 {
        (1024 + size_of_val(&**positions)) as u64
    }
}

impl Default for Index {
    fn default() -> Self {
        // Few items are expected, which keeps it in one shard that the longest list fits.
        Self {
            candidates: Cache::with_weighter(32, 32 << 20, ByBytes),
            vocabularies: Cache::new(32),
        }
    }
}

/// The words in a view's descriptions, with the listed entries that have each. Only the view knows
/// which descriptions stand, so Postgres cannot index them.
#[derive(Debug, Default)]
pub(super) struct Vocabulary(BTreeMap<String, Vec<Position>>);

impl Vocabulary {
    pub fn matching(
        &self,
        wanted: &str,
        is_prefix: bool,
    ) -> impl Iterator<Item = (&String, &Vec<Position>)> {
        let onwards = self.0.range::<str, _>((Bound::Included(wanted), Bound::Unbounded));
        onwards
            .take_while(move |(word, _)| *word == wanted || is_prefix && word.starts_with(wanted))
    }

    fn holding(&self, term: &Term) -> Places {
        let places = |(word, is_prefix)| {
            self.matching(word, is_prefix).flat_map(|(_, places)| places).copied().collect()
        };
        term.words().map(places).reduce(|a: Places, b| &a & &b).unwrap_or_default()
    }
}

impl Archive {
    /// Those that need no text to match come first.
    pub(super) async fn candidates(
        &self,
        view: &Arc<View>,
        query: &Query,
    ) -> Result<Arc<[Position]>> {
        let load = async {
            let vocabulary = self.vocabulary(view).await?;
            // Each entry that has all terms so far, and whether any was only in its text.
            let mut standing: Option<Vec<(bool, Position)>> = None;
            for term in query.terms() {
                let pattern = Pattern::all(term.words());
                let [names, texts] = self.catalogue.holding(&view.scope, &pattern).await?;
                let (vocabulary, term) = (Arc::clone(&vocabulary), term.clone());
                let narrowed = blocking(move || {
                    let mut labelled = vocabulary.holding(&term);
                    labelled.extend(names);
                    narrow(standing, &labelled, &texts.into_iter().collect())
                });
                standing = Some(narrowed.await?);
                if standing.as_ref().is_some_and(Vec::is_empty) {
                    break;
                }
            }
            Ok(standing.unwrap_or_default().into_iter().map(|(_, position)| position).collect())
        };
        self.searches.index.candidates.get_or_insert_async(&(view.key(), query.clone()), load).await
    }

    pub(super) async fn vocabulary(&self, view: &Arc<View>) -> Result<Arc<Vocabulary>> {
        if view.descriptions.is_empty() {
            return Ok(Arc::default());
        }
        let load = async {
            let ids: Vec<_> = view.descriptions.keys().copied().collect();
            let (listed, view) =
                (self.catalogue.places(&view.scope, &ids).await?, Arc::clone(view));
            blocking(move || {
                let mut vocabulary = Vocabulary::default();
                for (id, position) in listed {
                    let text: Vec<_> =
                        view.description(id).into_iter().flat_map(described).collect();
                    for word in words::distinct(&text.join("\n")) {
                        vocabulary.0.entry(word.into_owned()).or_default().push(position);
                    }
                }
                Arc::new(vocabulary)
            })
            .await
        };
        self.searches.index.vocabularies.get_or_insert_async(&view.key(), load).await
    }
}

fn narrow(
    standing: Option<Vec<(bool, Position)>>,
    labelled: &Places,
    texts: &Places,
) -> Vec<(bool, Position)> {
    let mut kept =
        standing.unwrap_or_else(|| labelled.union(texts).map(|&at| (false, at)).collect());
    kept.retain_mut(|(needs_text, at)| {
        *needs_text |= !labelled.contains(at);
        labelled.contains(at) || texts.contains(at)
    });
    kept.sort_unstable();
    kept
}
