//! An in-memory word index of a view's descriptions. Which descriptions apply depends on the view,
//! so Postgres cannot index them.

use std::{
    collections::{BTreeMap, HashSet},
    ops::Bound,
    sync::Arc,
};

use super::Search;
use crate::{
    access::View,
    archive::{blocking::blocking, error::Result},
    iiif::search::SearchTerm,
    model::{Description, LanguageMap, Position, tokenizer},
};

/// Each word, with the listed entries whose descriptions have it.
#[derive(Debug, Default)]
pub(super) struct Vocabulary(BTreeMap<String, Vec<Position>>);

impl Vocabulary {
    pub fn matching(
        &self,
        wanted: &str,
        is_prefix: bool,
    ) -> impl Iterator<Item = (&String, &Vec<Position>)> {
        self.0
            .range::<str, _>((Bound::Included(wanted), Bound::Unbounded))
            .take_while(move |(word, _)| *word == wanted || is_prefix && word.starts_with(wanted))
    }

    /// The entries that have all the words of `term`.
    pub fn entries_with(&self, term: &SearchTerm) -> HashSet<Position> {
        let with_word = |(word, is_prefix)| -> HashSet<Position> {
            self.matching(word, is_prefix).flat_map(|(_, positions)| positions).copied().collect()
        };
        term.words().map(with_word).reduce(|a, b| &a & &b).unwrap_or_default()
    }
}

/// Every searchable text of a description, in every language.
pub fn description_texts(description: &Description) -> impl Iterator<Item = &str> {
    let fields = description.fields.iter().map(|field| &field.value);
    [&description.title, &description.summary]
        .into_iter()
        .chain(fields)
        .flat_map(LanguageMap::values)
}

impl Search {
    pub(super) async fn vocabulary(&self, view: &Arc<View>) -> Result<Arc<Vocabulary>> {
        if view.descriptions.is_empty() {
            return Ok(Arc::default());
        }
        let load = async {
            let ids: Vec<_> = view.descriptions.keys().copied().collect();
            let listed = self.catalogue.listed_entries().positions_of(&view.scope, &ids).await?;
            let view = Arc::clone(view);
            blocking(move || {
                let mut vocabulary = Vocabulary::default();
                for (id, position) in listed {
                    let texts: Vec<_> =
                        view.description(id).into_iter().flat_map(description_texts).collect();
                    for word in tokenizer::distinct_words(&texts.join("\n")) {
                        vocabulary.0.entry(word.into_owned()).or_default().push(position);
                    }
                }
                Arc::new(vocabulary)
            })
            .await
        };
        self.vocabularies.get_or_insert_async(&view.cache_key(), load).await
    }
}
