//! What somebody typed in a search box: words, "phrases" and prefixes*, all of which must be found.

use std::ops::Range;

use crate::model::words::{
    Word, {self},
};

/// Straight ones, and those that keyboards and word processors put in their place.
const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Query {
    terms: Vec<Term>,
}

/// One word, or several that must follow each other.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Term {
    /// Folded, and never empty.
    words: Vec<String>,
    /// Whether the last word may go on.
    is_prefix: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("A search may have {} characters and {} terms.", Query::CHARACTERS, Query::TERMS)]
pub struct TooLong;

impl Query {
    /// Enough for any file's name.
    pub const CHARACTERS: usize = 300;
    pub const TERMS: usize = 16;

    /// What is written without a space, such as `notes_2.doc` or `手紙`, is a phrase too.
    pub fn parse(text: &str) -> Result<Self, TooLong> {
        if text.chars().nth(Self::CHARACTERS).is_some() {
            return Err(TooLong);
        }
        let mut terms = Vec::new();
        for (stretch, is_quoted) in text.split(QUOTES).zip([false, true].into_iter().cycle()) {
            for typed in stretch.split(|c: char| !is_quoted && c.is_whitespace()) {
                let words: Vec<_> = words::split(typed).map(|word| word.folded).collect();
                let term = Term { words, is_prefix: typed.trim_end().ends_with('*') };
                if !term.words.is_empty() && !terms.contains(&term) {
                    terms.push(term);
                }
            }
        }
        if terms.len() > Self::TERMS { Err(TooLong) } else { Ok(Self { terms }) }
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// The index knows which words a text has, but not their order.
    pub fn has_phrases(&self) -> bool {
        self.terms.iter().any(Term::is_phrase)
    }

    /// The bytes of `text` that any term matches, in order and without overlaps.
    pub fn find(&self, text: &str) -> Vec<Range<usize>> {
        let words: Vec<_> = words::split(text).collect();
        let mut found: Vec<_> = self.terms.iter().flat_map(|term| term.find(&words)).collect();
        found.sort_unstable_by_key(|range| range.start);
        found.dedup_by(|next, kept| {
            let overlaps = next.start < kept.end;
            kept.end = kept.end.max(if overlaps { next.end } else { 0 });
            overlaps
        });
        found
    }

    /// All of `text` in pieces, each with whether it matches.
    pub fn pieces<'a>(&self, text: &'a str) -> Vec<(&'a str, bool)> {
        let (mut pieces, mut done) = (Vec::new(), 0);
        for found in self.find(text) {
            pieces.extend([(&text[done..found.start], false), (&text[found.clone()], true)]);
            done = found.end;
        }
        pieces.push((&text[done..], false));
        pieces
    }
}

impl Term {
    pub fn is_phrase(&self) -> bool {
        self.words.len() > 1
    }

    /// Each word, with whether it is only the start of one.
    pub fn words(&self) -> impl Iterator<Item = (&str, bool)> {
        let numbered = (1..).zip(&self.words);
        numbered.map(|(number, word)| (word.as_str(), self.is_prefix && number == self.words.len()))
    }

    /// The bytes that it covers, at each place where it stands among the words of a text.
    pub fn find<'a>(&'a self, text: &'a [Word]) -> impl Iterator<Item = Range<usize>> + 'a {
        let is_here = |run: &&[Word]| {
            run.iter().zip(self.words()).all(|(word, (wanted, is_prefix))| match is_prefix {
                true => word.folded.starts_with(wanted),
                false => word.folded == wanted,
            })
        };
        let runs = text.windows(self.words.len()).filter(is_here);
        runs.map(|run| run[0].at.start..run[run.len() - 1].at.end)
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn found<'a>(query: &str, text: &'a str) -> Vec<&'a str> {
        Query::parse(query).unwrap().find(text).into_iter().map(|at| &text[at]).collect()
    }

    #[test]
    fn a_word_matches_whole_unless_it_has_a_star() {
        assert_eq!(found("zoe", "Zoë and Zoetrope"), ["Zoë"]);
        assert_eq!(found("zoe*", "Zoë and Zoetrope"), ["Zoë", "Zoetrope"]);
    }

    #[test]
    fn a_phrase_keeps_its_order_across_lines_and_punctuation() {
        for query in [r#""red fox""#, "“red fox”", "« red fox »", r#""red fo*"#, "red-fox"] {
            assert_eq!(found(query, "fox red hen, red,\nFox"), ["red,\nFox"], "{query}");
        }
        assert_eq!(found("手紙", "紙と手と手紙"), ["手紙"]);
    }

    #[test]
    fn overlapping_matches_become_one() {
        assert_eq!(found(r#""a b" "b c" b"#, "a b c d b"), ["a b c", "b"]);
    }

    #[test]
    fn a_query_past_its_limits_is_refused() {
        let numbers = |count| (0..count).map(|n| format!("{n} ")).collect::<String>();
        assert!(Query::parse(&numbers(Query::TERMS)).is_ok());
        assert_eq!(Query::parse(&numbers(Query::TERMS + 1)), Err(TooLong));
        assert_eq!(Query::parse(&"é".repeat(Query::CHARACTERS + 1)), Err(TooLong));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn any_text_finds_itself_and_its_pieces_add_up(text in "([ab\"* é手]|\\PC){0,14}") {
            let query = Query::parse(&text).unwrap();
            prop_assert_eq!(query.find(&text).is_empty(), query.is_empty());
            let pieces = query.pieces(&text);
            prop_assert_eq!(&pieces.iter().map(|(piece, _)| *piece).collect::<String>(), &text);
        }
    }
}
