//! Reads the text of candidates, to check that each term really occurs, and to extract passages.

use std::{collections::HashMap, ops::Range, sync::Arc};

use super::{Search, SearchHit, vocabulary::description_texts};
use crate::{
    access::View,
    archive::{blocking::blocking, error::Result},
    catalogue::{ChunkKey, TextChunk, TsQuery},
    iiif::search::{MatchLocation, SearchPassage, SearchQuery, SearchTerm},
    model::{Position, Record, tokenizer},
};

/// The most passages from one file's text, for each term.
const MAX_PASSAGES: usize = 3;
/// Chunks of text in one query, which come to at most 3 MB.
const CHUNKS_PER_QUERY: i32 = 100;
/// A match within this many bytes of another is shown in the other's passage.
const NEARBY_BYTES: usize = 50;

/// One text of an entry: a page and a chunk of it. Page 0 has the name and the descriptions.
type TextKey = (i32, i32);

struct TextMatch {
    text: TextKey,
    range: Range<usize>,
    passage: SearchPassage,
}

struct HitBuilder {
    record: Record,
    /// For each term of the query.
    has_term: Vec<bool>,
    matches: Vec<TextMatch>,
}

impl HitBuilder {
    /// Starts with the matches in the name and the description.
    fn new(view: &View, query: &SearchQuery, record: Record) -> Self {
        let name = record.entry.path.display_name();
        let descriptions =
            view.description(record.entry.id).into_iter().flat_map(description_texts);
        let texts = std::iter::once((MatchLocation::Name, &*name))
            .chain(descriptions.map(|text| (MatchLocation::Description, text)));
        let mut builder =
            Self { record, has_term: vec![false; query.terms().len()], matches: Vec::new() };
        for (text_index, (location, text)) in (0..).zip(texts) {
            let words: Vec<_> = tokenizer::split_words(text).collect();
            for (term_index, term) in query.terms().iter().enumerate() {
                if let Some(range) = term.find(&words).next() {
                    builder.has_term[term_index] = true;
                    builder.add_match((0, text_index), location, text, range);
                }
            }
        }
        builder
    }

    fn add_match(
        &mut self,
        key: TextKey,
        location: MatchLocation,
        text: &str,
        range: Range<usize>,
    ) {
        let shows_it = |other: &TextMatch| {
            other.text == key
                && range.start + NEARBY_BYTES > other.range.start
                && range.end < other.range.end + NEARBY_BYTES
        };
        if !self.matches.iter().any(shows_it) {
            let passage = SearchPassage::new(location, text, range.clone());
            self.matches.push(TextMatch { text: key, range, passage });
        }
    }

    fn into_hit(mut self) -> SearchHit {
        self.matches.sort_by_key(|it| (it.text, it.range.start));
        let passages = self.matches.into_iter().map(|it| it.passage).collect();
        SearchHit { record: self.record, passages }
    }
}

impl Search {
    /// The hits among the entries at `positions`. Adds the length of their text to `bytes_read`.
    pub(super) async fn passages(
        &self,
        view: &Arc<View>,
        query: &SearchQuery,
        positions: &[Position],
        bytes_read: &mut usize,
    ) -> Result<HashMap<Position, SearchHit>> {
        let records =
            self.catalogue.listed_entries().at_positions(&view.scope, positions).await?.into_iter();
        let mut builders: HashMap<_, _> = records
            .map(|record| (record.entry.position, HitBuilder::new(view, query, record)))
            .collect();
        for (term_index, term) in query.terms().iter().enumerate() {
            let files = Vec::from_iter(builders.keys().copied());
            let ts_query = TsQuery::all(term.words());
            // Any chunk that has a word is a match, but a phrase may occur only in the last.
            let per_file = if term.is_phrase() { CHUNKS_PER_QUERY } else { MAX_PASSAGES as i32 };
            let limits = [per_file, CHUNKS_PER_QUERY];
            let mut passage_counts: HashMap<Position, usize> = HashMap::new();
            let mut cursor = Some(ChunkKey { position: 0, page: 0, part: 0 });
            while let Some(after) = cursor {
                let chunks = self
                    .catalogue
                    .text_search()
                    .matching_chunks(&view.scope, &files, &ts_query, after, limits)
                    .await?;
                *bytes_read += chunks.iter().map(|chunk| chunk.body.len()).sum::<usize>();
                cursor = chunks.get(CHUNKS_PER_QUERY as usize - 1).map(|chunk| chunk.key);
                let term = term.clone();
                for (chunk, ranges) in blocking(move || find_in_chunks(&term, chunks)).await? {
                    let key = chunk.key;
                    let Some(builder) = builders.get_mut(&key.position) else { continue };
                    let count = passage_counts.entry(key.position).or_default();
                    builder.has_term[term_index] = true;
                    for range in ranges.into_iter().take(MAX_PASSAGES - *count) {
                        let location = MatchLocation::Text { page: key.page.cast_unsigned() };
                        builder.add_match((key.page, key.part), location, &chunk.body, range);
                        *count += 1;
                    }
                }
                // Skip the rest of a file that has matched already.
                if let Some(key) =
                    cursor.as_mut().filter(|it| passage_counts.contains_key(&it.position))
                {
                    key.page = i32::MAX;
                }
            }
            builders.retain(|_, builder| builder.has_term[term_index]);
        }
        Ok(builders.into_iter().map(|(position, it)| (position, it.into_hit())).collect())
    }
}

/// The chunks in which `term` occurs, each with its first few occurrences.
fn find_in_chunks(
    term: &SearchTerm,
    chunks: Vec<TextChunk>,
) -> Vec<(TextChunk, Vec<Range<usize>>)> {
    let with_ranges = chunks.into_iter().map(|chunk| {
        let words: Vec<_> = tokenizer::split_words(&chunk.body).collect();
        let ranges: Vec<_> = term.find(&words).take(MAX_PASSAGES).collect();
        (chunk, ranges)
    });
    with_ranges.filter(|(_, ranges)| !ranges.is_empty()).collect()
}
