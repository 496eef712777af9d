//! Splits text into the words that search indexes and looks for. The catalogue stores the result,
//! so both sides must always use this one definition.

use std::ops::Range;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// Longer runs are encoded data, not words.
const LONGEST: usize = 64;

/// A word in lower case and without accents, with the bytes that it covers in its text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word {
    pub folded: String,
    pub at: Range<usize>,
}

/// The words of `text`, in order. In scripts written without spaces each character is a word,
/// so that any run of them can be found as a phrase.
pub fn split(text: &str) -> impl Iterator<Item = Word> + '_ {
    let mut characters = text.char_indices().peekable();
    let runs = std::iter::from_fn(move || {
        let (start, first) = characters.find(|(_, c)| c.is_alphanumeric())?;
        let continues = |&(_, c): &(usize, char)| match c.is_ascii() {
            true => c.is_ascii_alphanumeric() && !is_unspaced(first),
            false if is_combining_mark(c) => true,
            false => c.is_alphanumeric() && !is_unspaced(first) && !is_unspaced(c),
        };
        while characters.next_if(continues).is_some() {}
        Some(start..characters.peek().map_or(text.len(), |&(end, _)| end))
    });
    runs.map(|at| Word { folded: fold(&text[at.clone()]), at })
        .filter(|word| (1..=LONGEST).contains(&word.folded.len()))
}

/// Each word of `text` once, in byte order.
pub fn distinct(text: &str) -> Vec<String> {
    let mut words: Vec<String> = split(text).map(|word| word.folded).collect();
    words.sort_unstable();
    words.dedup();
    words
}

fn fold(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    // Only marks that readers leave out when they type: Latin, Greek and Cyrillic accents, and
    // Hebrew and Arabic vowel points. Elsewhere a mark makes another letter.
    let is_optional = |c: &char| matches!(c, '\u{300}'..='\u{36F}' | '\u{591}'..='\u{5C7}' | '\u{64B}'..='\u{65F}');
    let letters = word.nfkd().filter(|c| !is_optional(c)).flat_map(char::to_lowercase);
    letters.map(|c| if c == 'ς' { 'σ' } else { c }).nfc().collect::<String>().replace('ß', "ss")
}

/// Thai, Lao, Myanmar, Khmer, kana and Han.
fn is_unspaced(character: char) -> bool {
    matches!(character,
        '\u{E00}'..='\u{EFF}' | '\u{1000}'..='\u{109F}' | '\u{1780}'..='\u{17FF}'
        | '\u{3040}'..='\u{30FF}' | '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}'
        | '\u{FF66}'..='\u{FF9F}' | '\u{20000}'..='\u{3FFFF}')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(text: &str) -> Vec<String> {
        split(text).map(|word| word.folded).collect()
    }

    #[test]
    fn case_accents_and_punctuation_do_not_hide_a_word() {
        assert_eq!(
            folded("Zoë's my_Notes.DOC, Zoe\u{308}"),
            ["zoe", "s", "my", "notes", "doc", "zoe"]
        );
        assert_eq!(folded("ﬁn Straße"), ["fin", "strasse"]);
    }

    #[test]
    fn unspaced_scripts_are_split_by_character() {
        assert_eq!(folded("ab手紙がcd"), ["ab", "手", "紙", "が", "cd"]);
    }

    #[test]
    fn a_word_knows_its_place() {
        let text = "à Zoë.";
        let places: Vec<_> = split(text).map(|word| &text[word.at]).collect();
        assert_eq!(places, ["à", "Zoë"]);
    }
}
