//! One message as people read it, whatever it was stored as.

use std::fmt;

#[derive(Debug, Default)]
pub struct Letter {
    fields: Vec<(&'static str, String)>,
    pub attachments: Vec<String>,
    /// `None` when it is in a form that is not read.
    pub body: Option<String>,
}

impl Letter {
    pub fn field(&mut self, name: &'static str, value: impl Into<Option<String>>) {
        let value = value.into().filter(|value| !value.trim().is_empty());
        self.fields.extend(value.map(|value| (name, value)));
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.body.is_none()
    }

    /// Whether all that the message says is in its text.
    pub fn is_whole(&self) -> bool {
        self.attachments.is_empty() && self.body.is_some()
    }
}

/// "Name <address>", or whichever is known.
pub fn correspondent(name: Option<&str>, address: Option<&str>) -> String {
    match (name, address) {
        (Some(name), Some(address)) if name != address => format!("{name} <{address}>"),
        _ => name.or(address).unwrap_or_default().to_owned(),
    }
}

/// In the form of `Layout::Mail`.
impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let attached = (!self.attachments.is_empty()).then(|| self.attachments.join(", "));
        let fields = self.fields.iter().map(|(name, value)| (*name, value));
        for (name, value) in fields.chain(attached.iter().map(|names| ("Attached", names))) {
            // A line break in a value would pass for the next field.
            writeln!(f, "{name}: {}", value.replace(char::is_control, " ").trim())?;
        }
        write!(f, "\n{}", self.body.as_deref().unwrap_or_default().trim())
    }
}
