//! One mail message as people read it, whatever format it was stored in.

use std::fmt;

#[derive(Debug, Default)]
pub(super) struct Message {
    fields: Vec<(&'static str, String)>,
    pub(super) attachments: Vec<String>,
    /// `None` if it is in an unsupported form.
    pub(super) body: Option<String>,
}

impl Message {
    pub(super) fn add_field(&mut self, name: &'static str, value: impl Into<Option<String>>) {
        let value = value.into().filter(|value| !value.trim().is_empty());
        self.fields.extend(value.map(|value| (name, value)));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.body.is_none()
    }

    /// Whether the text holds all of the message's content.
    pub(super) fn is_complete(&self) -> bool {
        self.attachments.is_empty() && self.body.is_some()
    }
}

/// "Name <address>", or whichever of the two is known.
pub(super) fn format_address(name: Option<&str>, address: Option<&str>) -> String {
    match (name, address) {
        (Some(name), Some(address)) if name != address => format!("{name} <{address}>"),
        _ => name.or(address).unwrap_or_default().to_owned(),
    }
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
        write!(f, "\n{}", self.body.as_deref().unwrap_or_default().trim())
    }
}
