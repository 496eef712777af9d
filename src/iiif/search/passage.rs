//! A match with the words around it.

use std::ops::Range;

/// The most characters shown on each side of a match.
const CONTEXT: usize = 70;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Name,
    Description,
    /// Pages are counted from 1. A text that has none is all on the first.
    Text {
        page: u32,
    },
}

/// On one line, whatever breaks and control characters its text had.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Passage {
    pub place: Place,
    pub before: String,
    pub exact: String,
    pub after: String,
}

impl Passage {
    /// The bytes `found` of `text`. Where the text goes on, the passage ends in an ellipsis.
    pub fn new(place: Place, text: &str, found: Range<usize>) -> Self {
        let (head, tail) = (&text[..found.start], &text[found.end..]);
        let before = match head.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => {
                let whole_words = head[cut..].split_once(char::is_whitespace);
                format!("…{}", whole_words.map_or(&head[cut..], |(_, rest)| rest.trim_start()))
            }
            None => head.trim_start().to_owned(),
        };
        let after = match tail.char_indices().nth(CONTEXT) {
            Some((cut, _)) => {
                let whole_words = tail[..cut].rsplit_once(char::is_whitespace);
                format!("{}…", whole_words.map_or(&tail[..cut], |(start, _)| start.trim_end()))
            }
            None => tail.trim_end().to_owned(),
        };
        let [before, exact, after] = [&*before, &text[found], &*after].map(on_one_line);
        Self { place, before, exact, after }
    }

    pub fn text(&self) -> String {
        [&*self.before, &self.exact, &self.after].concat()
    }
}

fn on_one_line(text: &str) -> String {
    let is_gap = |c: char| c.is_whitespace() || c.is_control();
    let mut line: Vec<char> = text.chars().map(|c| if is_gap(c) { ' ' } else { c }).collect();
    line.dedup_by(|a, b| *a == ' ' && *b == ' ');
    line.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn context_is_cut_between_words_and_set_on_one_line() {
        let text = format!("{}the\r\n\tfox{}", "élan ".repeat(40), " runs".repeat(40));
        let start = text.find("fox").unwrap();
        let passage = Passage::new(Place::Name, &text, start..start + 3);
        assert!(passage.before.starts_with("…élan ") && passage.before.ends_with("élan the "));
        assert!(passage.after.starts_with(" runs") && passage.after.ends_with(" runs…"));
        assert_eq!(Passage::new(Place::Name, "a fox.\n", 2..5).text(), "a fox.");
    }
}
