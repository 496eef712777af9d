//! The four access levels.

use crate::model::string_enum;

string_enum! {
    /// Least strict first.
    pub enum Level {
        Open = "open",
        Advisory = "advisory",
        Restricted = "restricted",
        Closed = "closed",
    }
}

impl Level {
    /// Parses a term from a transfer's metadata. An unknown term closes the entry: whoever wrote
    /// "embargoed" did not mean "open".
    pub fn from_term(term: &str) -> Self {
        term.parse().unwrap_or(Self::Closed)
    }
}
