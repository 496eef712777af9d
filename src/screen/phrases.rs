//! Matches the archive's own word lists. Words are compared as search compares them, ignoring
//! case, accents and line breaks.

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    ops::Range,
};

use crate::model::{tokenizer, tokenizer::Word};

#[derive(Debug, Clone, Default)]
pub(super) struct PhraseMatcher {
    by_last_word: HashMap<String, Vec<Phrase>>,
    /// Phrases that end in `*`, by the prefix that their last word must have.
    by_last_prefix: HashMap<String, Vec<Phrase>>,
    max_words: usize,
}

#[derive(Debug, Clone)]
struct Phrase {
    /// The name of the list that it is in.
    list: String,
    /// The words before the last.
    leading_words: Vec<String>,
}

impl PhraseMatcher {
    pub(super) fn new(lists: &BTreeMap<String, Vec<String>>) -> Self {
        let mut matcher = Self::default();
        for (list, phrase) in
            lists.iter().flat_map(|(list, all)| all.iter().map(move |p| (list, p)))
        {
            let mut leading_words: Vec<String> =
                tokenizer::split_words(phrase).map(|word| word.folded).collect();
            matcher.max_words = matcher.max_words.max(leading_words.len());
            let Some(last) = leading_words.pop() else { continue };
            let table = match phrase.trim_end().ends_with('*') {
                true => &mut matcher.by_last_prefix,
                false => &mut matcher.by_last_word,
            };
            table.entry(last).or_default().push(Phrase { list: list.clone(), leading_words });
        }
        matcher
    }

    /// Calls `on_match` with the name of the list and the byte range of each match.
    pub(super) fn find(&self, text: &str, on_match: &mut impl FnMut(&str, Range<usize>)) {
        if self.max_words == 0 {
            return;
        }
        let mut recent: VecDeque<Word> = VecDeque::new();
        for word in tokenizer::split_words(text) {
            let prefixes = (1..=word.folded.len()).filter_map(|end| word.folded.get(..end));
            let by_prefix = prefixes.filter_map(|prefix| self.by_last_prefix.get(prefix));
            for phrase in by_prefix.chain(self.by_last_word.get(&word.folded)).flatten() {
                let Some(first) = recent.len().checked_sub(phrase.leading_words.len()) else {
                    continue;
                };
                if recent.range(first..).map(|word| &word.folded).eq(&phrase.leading_words) {
                    let start = recent.get(first).unwrap_or(&word).at.start;
                    on_match(&phrase.list, start..word.at.end);
                }
            }
            recent.push_back(word);
            if recent.len() >= self.max_words {
                recent.pop_front();
            }
        }
    }
}
