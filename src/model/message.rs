//! What a mail message says about itself. Stored as JSON: never rename a field.

use serde::{Deserialize, Serialize};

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
