//! One mail message as people read it, whatever format it was stored in.

use std::fmt;

use super::placeholders::SUBSTITUTE;
use crate::model::{Correspondent, MessageHeader};

/// How many references are kept after the first, which names the thread.
const MAX_RECENT_REFERENCES: usize = 20;
/// The header is stored with the file's row, so its size is bounded.
const MAX_RECIPIENTS: usize = 1000;
const MAX_VALUE_BYTES: usize = 1000;

#[derive(Debug, Default)]
pub(crate) struct Message {
    fields: Vec<(&'static str, String)>,
    pub(super) attachments: Vec<String>,
    pub(super) body: String,
    /// The senders and recipients in its fields.
    pub(super) people: Vec<Correspondent>,
    pub(crate) header: MessageHeader,
}

impl Message {
    pub(crate) fn add_field(&mut self, name: &'static str, value: impl Into<Option<String>>) {
        let value = value.into().filter(|value| !value.trim().is_empty());
        if name == "Subject" {
            self.header.subject = value.as_deref().and_then(one_line);
        }
        self.fields.extend(value.map(|value| (name, value)));
    }

    pub(super) fn add_people(&mut self, field: &'static str, people: Vec<Correspondent>) {
        self.add_field(
            field,
            people.iter().map(|it| it.to_string()).collect::<Vec<_>>().join(", "),
        );
        self.add_to_header(field, &people);
        self.people.extend(people);
    }

    pub(super) fn add_to_header(&mut self, field: &str, people: &[Correspondent]) {
        let tidy = |person: &Correspondent| Correspondent {
            name: person.name.as_deref().and_then(one_line),
            address: person.address.as_deref().and_then(one_line),
        };
        let mut people =
            people.iter().map(tidy).filter(|it| it.name.is_some() || it.address.is_some());
        match field {
            "From" => self.header.from = people.next(),
            _ => self.header.recipients.extend(people),
        }
        self.header.recipients.truncate(MAX_RECIPIENTS);
    }

    /// `references` come oldest first.
    pub(super) fn set_ids(&mut self, id: Option<String>, references: &[String]) {
        let mut references: Vec<_> = references.iter().filter_map(|it| one_line(it)).collect();
        if references.len() > MAX_RECENT_REFERENCES {
            references.drain(1..references.len() - MAX_RECENT_REFERENCES);
        }
        self.header.id = id.as_deref().and_then(one_line);
        self.header.references = references;
    }

    /// Takes names out of its subject and its body. A subject that was only a name is not lost.
    pub(super) fn edit_text(&mut self, mut edit: impl FnMut(&str) -> String) {
        self.body = edit(&self.body);
        if let Some(at) = self.fields.iter().position(|field| field.0 == "Subject") {
            let subject = Some(edit(&self.fields.remove(at).1)).filter(|it| !it.trim().is_empty());
            self.add_field("Subject", subject.unwrap_or_else(|| SUBSTITUTE.to_owned()));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.body.is_empty()
    }
}

/// Without control characters, of which Postgres rejects NUL. `None` if that leaves nothing.
fn one_line(value: &str) -> Option<String> {
    let value = value[..value.floor_char_boundary(MAX_VALUE_BYTES)].replace(char::is_control, " ");
    Some(value.trim().to_owned()).filter(|value| !value.is_empty())
}

/// The form that `Layout::Mail` expects.
impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let attached = (!self.attachments.is_empty()).then(|| self.attachments.join(", "));
        let fields = self.fields.iter().map(|(name, value)| (*name, value));
        for (name, value) in fields.chain(attached.iter().map(|names| ("Attached", names))) {
            // A line break in a value would be mistaken for the next field.
            writeln!(f, "{name}: {}", value.replace(char::is_control, " ").trim())?;
        }
        write!(f, "\n{}", self.body.trim())
    }
}
