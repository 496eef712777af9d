//! Takes the names of a message's members out of its text, which may be public while they are not.

use regex::{Captures, Regex};
use unicode_normalization::UnicodeNormalization;

use crate::{
    model::Place,
    render::{inspection::Inspection, parse::static_regex::static_regex},
};

/// Stands for a name within a sentence.
pub(super) const SUBSTITUTE: &str = "[attachment]";

// Outlook makes the id of a picture from its name.
static_regex!(CONTENT_ID = r"(?i)\[cid:[^\]\n]*\]|<cid:[^>\n]*>");
static_regex!(HAS_EXTENSION = r"\S\.[[:alnum:]]{1,8}$");
// What Windows writes when files are sent from a folder. It names them without their extensions.
static_regex!(LIST_OF_FILES = r"(?i)^(?:\w+: *)*Emailing:|file or link\s+attachments:");

pub(crate) struct MemberLabel {
    pub(super) text: String,
    /// A message's subject is often that of the message that forwards it.
    pub(super) is_file_name: bool,
}

/// Where a name is taken for a member's. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Form {
    Placeholder,
    OwnLine,
    Anywhere,
}

impl MemberLabel {
    fn form(&self) -> Form {
        match self.is_file_name {
            true if HAS_EXTENSION.is_match(&self.text) => Form::Anywhere,
            true => Form::OwnLine,
            false => Form::Placeholder,
        }
    }
}

/// A name that could be an ordinary word is removed only from a placeholder or a line of its own.
/// What is removed becomes hidden text.
pub(super) fn remove(text: &str, labels: &[MemberLabel], found: &mut Inspection) -> String {
    let lowercase: String = text.to_lowercase().nfc().collect();
    let may_occur = |(name, _): &(&str, Form)| {
        let name: String = name.to_lowercase().nfc().collect();
        !name.trim().is_empty() && name.split_whitespace().all(|word| lowercase.contains(word))
    };
    let mut names = Vec::from_iter(labels.iter().map(|label| (label.text.as_str(), label.form())));
    if LIST_OF_FILES.is_match(text) {
        let files = labels.iter().filter(|label| label.is_file_name);
        let stems = files.map(|it| it.text.rsplit_once('.').map_or(it.text.as_str(), |it| it.0));
        names.extend(stems.map(|stem| (stem, Form::Anywhere)));
    }
    names.retain(may_occur);
    // One name may be the end of another.
    names.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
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
    for (name, form) in names {
        match pattern(name, form) {
            Ok(pattern) => text = replace(&text, &pattern),
            // The name is too long for a pattern.
            Err(_) => text = text.replace(name, SUBSTITUTE),
        }
    }
    text
}

fn pattern(name: &str, form: Form) -> Result<Regex, regex::Error> {
    // A line may be wrapped, and quoted, within a name.
    let word = |word: &str| String::from_iter(word.nfc().map(in_either_form));
    let words: Vec<_> = name.split_whitespace().map(word).collect();
    let name = words.join(r"[\s>]+");
    let kind = r"(?:(?:image|file|message|attachment|(?:see\s+)?attached(?:\s+file)?):)?";
    let mut pattern = format!(r"(?im)<<\s*{kind}\s*{name}\s*>>|[<\[]\s*{kind}\s*{name}\s*[>\]]");
    if form >= Form::OwnLine {
        pattern += &format!(r"|\(see\s+attached\s+file:\s*{name}\)|^[ \t]*{name}[ \t]*$");
    }
    if form == Form::Anywhere {
        pattern += &format!("|(?<bare>{name})");
    }
    Regex::new(&pattern)
}

/// A Macintosh stores the accents of a file's name apart from their letters.
fn in_either_form(composed: char) -> String {
    let [composed, apart] =
        [composed.to_string(), composed.nfd().collect()].map(|it| regex::escape(&it));
    if composed == apart { composed } else { format!("(?:{composed}|{apart})") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_go_and_the_sender_s_own_words_stay() {
        let labels = [
            ("a b.doc", true),
            ("b.doc", true),
            ("Notes", true),
            ("Birds", false),
            ("éte\u{301}.txt", true),
        ]
        .map(|(text, is_file_name)| MemberLabel { text: text.to_owned(), is_file_name });
        for (text, expected) in [
            ("x <<a b.doc>> <b.doc>[image: Notes][cid:b.png@01]y", "x  y"),
            ("(See attached file: A\nB.DOC)<< File: b.doc >> <<Birds>>", " "),
            ("Read a b.doc, not club.doc.", "Read [attachment], not club.doc."),
            ("See e\u{301}té.txt.", "See [attachment]."),
            ("FW: Emailing: a b, Notes", "FW: Emailing: [attachment], [attachment]"),
            ("My notes\nNotes\nBirds\n<<so>>", "My notes\n\nBirds\n<<so>>"),
        ] {
            assert_eq!(remove(text, &labels, &mut Inspection::default()), expected);
        }
    }
}
