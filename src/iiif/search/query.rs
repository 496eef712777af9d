//! Parses a search query and matches it against text. Its terms are words, "phrases" and
//! prefixes*, and a result must have them all.

use std::ops::Range;

use crate::model::{tokenizer, tokenizer::Word};

/// The straight quotation mark, and those that keyboards and word processors substitute for it.
const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct SearchQuery {
    terms: Vec<SearchTerm>,
}

/// One word, or several that must follow each other.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct SearchTerm {
    /// With case and accents folded. Never empty.
    words: Vec<String>,
    /// Whether the last word matches as a prefix.
    is_prefix: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error(
    "A search may have {} characters and {} terms.",
    SearchQuery::MAX_CHARACTERS,
    SearchQuery::MAX_TERMS
)]
pub struct QueryTooLongError;

impl SearchQuery {
    /// Enough for any file's name.
    pub(crate) const MAX_CHARACTERS: usize = 300;
    pub(crate) const MAX_TERMS: usize = 16;

    /// Several words written without a space, such as `notes_2.doc` or `手紙`, are a phrase too.
    pub fn parse(text: &str) -> Result<Self, QueryTooLongError> {
        if text.chars().nth(Self::MAX_CHARACTERS).is_some() {
            return Err(QueryTooLongError);
        }
        let mut terms = Vec::new();
        for (segment, is_quoted) in text.split(QUOTES).zip([false, true].into_iter().cycle()) {
            for term_text in segment.split(|c: char| !is_quoted && c.is_whitespace()) {
                let words: Vec<_> =
                    tokenizer::split_words(term_text).map(|word| word.folded).collect();
                let term = SearchTerm { words, is_prefix: term_text.trim_end().ends_with('*') };
                if !term.words.is_empty() && !terms.contains(&term) {
                    terms.push(term);
                }
            }
        }
        if terms.len() > Self::MAX_TERMS { Err(QueryTooLongError) } else { Ok(Self { terms }) }
    }

    pub fn terms(&self) -> &[SearchTerm] {
        &self.terms
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// The index does not store word order, so a phrase must be checked against the text.
    pub fn has_phrases(&self) -> bool {
        self.terms.iter().any(SearchTerm::is_phrase)
    }

    /// The byte ranges of `text` that any term matches, in order and without overlaps.
    pub fn find(&self, text: &str) -> Vec<Range<usize>> {
        let words: Vec<_> = tokenizer::split_words(text).collect();
        let mut matches: Vec<_> = self.terms.iter().flat_map(|term| term.find(&words)).collect();
        matches.sort_unstable_by_key(|range| range.start);
        matches.dedup_by(|next, previous| {
            let overlaps = next.start < previous.end;
            previous.end = previous.end.max(if overlaps { next.end } else { 0 });
            overlaps
        });
        matches
    }

    /// Splits all of `text` into pieces, each with whether it is a match.
    pub(crate) fn split_at_matches<'a>(&self, text: &'a str) -> Vec<(&'a str, bool)> {
        let mut pieces = Vec::new();
        let mut offset = 0;
        for range in self.find(text) {
            pieces.extend([(&text[offset..range.start], false), (&text[range.clone()], true)]);
            offset = range.end;
        }
        pieces.push((&text[offset..], false));
        pieces
    }
}

impl SearchTerm {
    pub fn is_phrase(&self) -> bool {
        self.words.len() > 1
    }

    /// Each word, with whether it matches as a prefix.
    pub fn words(&self) -> impl Iterator<Item = (&str, bool)> {
        let numbered = (1..).zip(&self.words);
        numbered.map(|(number, word)| (word.as_str(), self.is_prefix && number == self.words.len()))
    }

    /// The byte range of each occurrence among the words of a text.
    pub fn find<'a>(&'a self, text: &'a [Word]) -> impl Iterator<Item = Range<usize>> + 'a {
        let is_match = |run: &&[Word]| {
            run.iter().zip(self.words()).all(|(word, (expected, is_prefix))| match is_prefix {
                true => word.folded.starts_with(expected),
                false => word.folded == expected,
            })
        };
        let runs = text.windows(self.words.len()).filter(is_match);
        runs.map(|run| run[0].at.start..run[run.len() - 1].at.end)
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn matches<'a>(query: &str, text: &'a str) -> Vec<&'a str> {
        SearchQuery::parse(query).unwrap().find(text).into_iter().map(|at| &text[at]).collect()
    }

    #[test]
    fn a_word_matches_whole_unless_it_has_a_star() {
        assert_eq!(matches("zoe", "Zoë and Zoetrope"), ["Zoë"]);
        assert_eq!(matches("zoe*", "Zoë and Zoetrope"), ["Zoë", "Zoetrope"]);
    }

    #[test]
    fn a_phrase_keeps_its_order_across_lines_and_punctuation() {
        for query in [r#""red fox""#, "“red fox”", "« red fox »", r#""red fo*"#, "red-fox"] {
            assert_eq!(matches(query, "fox red hen, red,\nFox"), ["red,\nFox"], "{query}");
        }
        assert_eq!(matches("手紙", "紙と手と手紙"), ["手紙"]);
    }

    #[test]
    fn overlapping_matches_become_one() {
        assert_eq!(matches(r#""a b" "b c" b"#, "a b c d b"), ["a b c", "b"]);
    }

    #[test]
    fn a_query_past_its_limits_is_refused() {
        let numbers = |count| (0..count).map(|n| format!("{n} ")).collect::<String>();
        assert!(SearchQuery::parse(&numbers(SearchQuery::MAX_TERMS)).is_ok());
        assert_eq!(
            SearchQuery::parse(&numbers(SearchQuery::MAX_TERMS + 1)),
            Err(QueryTooLongError)
        );
        assert_eq!(
            SearchQuery::parse(&"é".repeat(SearchQuery::MAX_CHARACTERS + 1)),
            Err(QueryTooLongError)
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn any_text_finds_itself_and_its_pieces_add_up(text in "([ab\"* é手]|\\PC){0,14}") {
            let query = SearchQuery::parse(&text).unwrap();
            prop_assert_eq!(query.find(&text).is_empty(), query.is_empty());
            let pieces = query.split_at_matches(&text);
            prop_assert_eq!(&pieces.iter().map(|(piece, _)| *piece).collect::<String>(), &text);
        }
    }
}
