//! The archive's own word lists. Words are compared as search compares them, so case, accents
//! and line breaks hide nothing.

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    ops::Range,
};

use crate::model::words::{
    Word, {self},
};

#[derive(Debug, Clone, Default)]
pub struct Phrases {
    by_last_word: HashMap<String, Vec<Phrase>>,
    /// Those that end in `*`, by the start of their last word.
    by_last_stem: HashMap<String, Vec<Phrase>>,
    most_words: usize,
}

#[derive(Debug, Clone)]
struct Phrase {
    list: String,
    /// The words before the last.
    lead: Vec<String>,
}

impl Phrases {
    pub fn new(lists: &BTreeMap<String, Vec<String>>) -> Self {
        let mut phrases = Self::default();
        for (list, typed) in lists.iter().flat_map(|(list, all)| all.iter().map(move |p| (list, p)))
        {
            let mut lead: Vec<String> = words::split(typed).map(|word| word.folded).collect();
            phrases.most_words = phrases.most_words.max(lead.len());
            let Some(last) = lead.pop() else { continue };
            let table = match typed.trim_end().ends_with('*') {
                true => &mut phrases.by_last_stem,
                false => &mut phrases.by_last_word,
            };
            table.entry(last).or_default().push(Phrase { list: list.clone(), lead });
        }
        phrases
    }

    /// Calls `found` with the name of the list and the place, for each match.
    pub fn find(&self, text: &str, found: &mut impl FnMut(&str, Range<usize>)) {
        if self.most_words == 0 {
            return;
        }
        let mut recent: VecDeque<Word> = VecDeque::new();
        for word in words::split(text) {
            let stems = (1..=word.folded.len()).filter_map(|end| word.folded.get(..end));
            let by_stem = stems.filter_map(|stem| self.by_last_stem.get(stem));
            for phrase in by_stem.chain(self.by_last_word.get(&word.folded)).flatten() {
                let Some(first) = recent.len().checked_sub(phrase.lead.len()) else { continue };
                if recent.range(first..).map(|word| &word.folded).eq(&phrase.lead) {
                    found(&phrase.list, recent.get(first).unwrap_or(&word).at.start..word.at.end);
                }
            }
            recent.push_back(word);
            if recent.len() >= self.most_words {
                recent.pop_front();
            }
        }
    }
}
