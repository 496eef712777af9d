//! A match with the words around it.

use std::ops::Range;

/// The most characters shown on each side of a match.
const CONTEXT_CHARACTERS: usize = 70;

/// Which text of an entry matched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MatchLocation {
    Name,
    Description,
    /// Pages are counted from 1. A text without pages is page 1.
    Text {
        page: u32,
    },
}

/// Each run of whitespace and control characters in it is collapsed to one space.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SearchPassage {
    pub place: MatchLocation,
    pub before: String,
    pub exact: String,
    pub after: String,
}

impl SearchPassage {
    /// `matched` is a byte range of `text`. An ellipsis marks each end at which the text is cut.
    pub fn new(place: MatchLocation, text: &str, matched: Range<usize>) -> Self {
        let head = &text[..matched.start];
        let tail = &text[matched.end..];
        let before = match head.char_indices().nth_back(CONTEXT_CHARACTERS) {
            Some((cut, _)) => {
                let whole_words = head[cut..].split_once(char::is_whitespace);
                format!("…{}", whole_words.map_or(&head[cut..], |(_, rest)| rest.trim_start()))
            }
            None => head.trim_start().to_owned(),
        };
        let after = match tail.char_indices().nth(CONTEXT_CHARACTERS) {
            Some((cut, _)) => {
                let whole_words = tail[..cut].rsplit_once(char::is_whitespace);
                format!("{}…", whole_words.map_or(&tail[..cut], |(start, _)| start.trim_end()))
            }
            None => tail.trim_end().to_owned(),
        };
        let [before, exact, after] = [&*before, &text[matched], &*after].map(collapse_whitespace);
        Self { place, before, exact, after }
    }

    pub fn text(&self) -> String {
        [&*self.before, &self.exact, &self.after].concat()
    }
}

fn collapse_whitespace(text: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || c.is_control();
    let mut line: Vec<char> = text.chars().map(|c| if is_blank(c) { ' ' } else { c }).collect();
    line.dedup_by(|a, b| *a == ' ' && *b == ' ');
    line.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn context_is_cut_between_words_and_its_whitespace_is_collapsed() {
        let text = format!("{}the\r\n\tfox{}", "élan ".repeat(40), " runs".repeat(40));
        let start = text.find("fox").unwrap();
        let passage = SearchPassage::new(MatchLocation::Name, &text, start..start + 3);
        assert!(passage.before.starts_with("…élan ") && passage.before.ends_with("élan the "));
        assert!(passage.after.starts_with(" runs") && passage.after.ends_with(" runs…"));
        assert_eq!(SearchPassage::new(MatchLocation::Name, "a fox.\n", 2..5).text(), "a fox.");
    }
}
