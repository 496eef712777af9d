//! Takes the names of a message's members out of its text, which may be public while they are not.

use regex::{Captures, Regex};

use crate::{
    model::Place,
    render::{inspection::Inspection, parse::static_regex::static_regex},
};

/// Stands for a name within a sentence.
const SUBSTITUTE: &str = "[attachment]";

// Outlook makes the id of a picture from its name.
static_regex!(CONTENT_ID = r"(?i)\[cid:[^\]\n]*\]|<cid:[^>\n]*>");
static_regex!(HAS_EXTENSION = r"\S\.[[:alnum:]]{1,8}$");

pub(super) struct MemberLabel {
    pub(super) text: String,
    /// A message's subject is often that of the message that forwards it.
    pub(super) is_file_name: bool,
}

/// A name that could be an ordinary word is removed only from a placeholder or a line of its own.
/// What is removed becomes hidden text.
pub(super) fn remove(text: &str, labels: &[MemberLabel], found: &mut Inspection) -> String {
    let lowercase = text.to_lowercase();
    let may_occur = |label: &&MemberLabel| {
        let label = label.text.to_lowercase();
        !label.trim().is_empty() && label.split_whitespace().all(|word| lowercase.contains(word))
    };
    let mut labels: Vec<_> = labels.iter().filter(may_occur).collect();
    // One name may be the end of another.
    labels.sort_by_key(|label| std::cmp::Reverse(label.text.len()));
    let mut replace = |text: &str, pattern: &Regex| {
        let replaced = pattern.replace_all(text, |matched: &Captures<'_>| {
            let is_word = |c: Option<char>| c.is_some_and(|c| c.is_ascii_alphanumeric());
            let bare = matched.name("bare");
            if bare.is_some_and(|it| {
                is_word(text[..it.start()].chars().next_back())
                    || is_word(text[it.end()..].chars().next())
            }) {
                return matched[0].to_owned();
            }
            found.hide(Place::Link, &matched[0]);
            bare.map_or("", |_| SUBSTITUTE).to_owned()
        });
        replaced.into_owned()
    };
    let mut text = replace(text, &CONTENT_ID);
    for label in labels {
        match pattern(label) {
            Ok(pattern) => text = replace(&text, &pattern),
            // The name is too long for a pattern.
            Err(_) => text = text.replace(&label.text, SUBSTITUTE),
        }
    }
    text
}

fn pattern(label: &MemberLabel) -> Result<Regex, regex::Error> {
    // A line may be wrapped, and quoted, within a name.
    let words: Vec<_> = label.text.split_whitespace().map(regex::escape).collect();
    let name = words.join(r"[\s>]+");
    let kind = r"(?:(?:image|file|message|attachment|(?:see\s+)?attached(?:\s+file)?):)?";
    let mut pattern = format!(r"(?im)<<\s*{kind}\s*{name}\s*>>|[<\[]\s*{kind}\s*{name}\s*[>\]]");
    if label.is_file_name {
        pattern += &format!(r"|\(see\s+attached\s+file:\s*{name}\)|^[ \t]*{name}[ \t]*$");
        if HAS_EXTENSION.is_match(&label.text) {
            pattern += &format!("|(?<bare>{name})");
        }
    }
    Regex::new(&pattern)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_go_and_the_sender_s_own_words_stay() {
        let labels = [("a b.doc", true), ("b.doc", true), ("Notes", true), ("Birds", false)]
            .map(|(text, is_file_name)| MemberLabel { text: text.to_owned(), is_file_name });
        for (text, expected) in [
            ("x <<a b.doc>> <b.doc>[image: Notes][cid:b.png@01]y", "x  y"),
            ("(See attached file: A\nB.DOC)<< File: b.doc >> <<Birds>>", " "),
            ("Read a b.doc, not club.doc.", "Read [attachment], not club.doc."),
            ("My notes\nNotes\nBirds\n<<so>>", "My notes\n\nBirds\n<<so>>"),
        ] {
            assert_eq!(remove(text, &labels, &mut Inspection::default()), expected);
        }
    }
}
