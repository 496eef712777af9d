//! What a mail message says about itself. Stored as JSON: never rename a field.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Position, SourcedDate};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct MessageHeader {
    pub subject: Option<String>,
    pub from: Option<Correspondent>,
    /// Those in To and Cc. Bcc is hidden text.
    pub recipients: Vec<Correspondent>,
    /// Its Message-ID, without the angle brackets.
    pub id: Option<String>,
    /// The ids of the earlier messages of its thread, oldest first.
    pub references: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Correspondent {
    pub name: Option<String>,
    pub address: Option<String>,
}

/// "Name <address>", or whichever of the two is known.
impl fmt::Display for Correspondent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.name.as_deref(), self.address.as_deref()) {
            (Some(name), Some(address)) if name != address => write!(f, "{name} <{address}>"),
            (name, address) => f.write_str(name.or(address).unwrap_or_default()),
        }
    }
}

/// A message among the entries of a version.
#[derive(Debug, Clone)]
pub(crate) struct MailMessage {
    pub position: Position,
    pub header: MessageHeader,
    pub date: Option<SourcedDate>,
}

impl MailMessage {
    /// The fields and the body in a message's text, which has a blank line between them.
    pub(crate) fn split_text(text: &str) -> (Vec<(&str, &str)>, &str) {
        let mut fields = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            match line.split_once(": ") {
                Some(field) => fields.push(field),
                None if line.is_empty() => return (fields, after),
                None => return (Vec::new(), text),
            }
            rest = after;
        }
        (fields, rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_split_at_its_first_blank_line() {
        let split = MailMessage::split_text;
        assert_eq!(split("To: a: b\n\nRe: c\n\nd"), (vec![("To", "a: b")], "Re: c\n\nd"));
        assert_eq!(split("To: a"), (vec![("To", "a")], ""));
        assert_eq!(split("\nPS: a"), (vec![], "PS: a"));
        assert_eq!(split("PS: a\nb"), (vec![], "PS: a\nb"));
    }
}
