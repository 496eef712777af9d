//! The problems that an ingest reports.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{RawPath, string_enum};

string_enum! {
    pub enum ProblemKind {
        /// A file or folder could not be read.
        Unreadable = "unreadable",
        /// A file changed while it was read, or since it was catalogued.
        Changed = "changed",
        Missing = "missing",
        /// A file is in the source but not in the catalogue.
        Added = "added",
        /// A file does not match the checksum that came with it.
        Checksum = "checksum",
        /// A bag breaks the rules of BagIt.
        Bag = "bag",
        /// A restriction could not be applied, so publishing might leak what it meant to close.
        Restriction = "restriction",
        /// A description could not be applied.
        Metadata = "metadata",
        /// The name's extension disagrees with the bytes.
        Mismatch = "mismatch",
        Preview = "preview",
        Warning = "warning",
    }
}

impl ProblemKind {
    /// Whether such a problem marks its version as not [`whole`](super::Version::whole), which
    /// blocks publishing.
    pub(crate) const fn blocks_publishing(self) -> bool {
        !matches!(self, Self::Metadata | Self::Mismatch | Self::Preview | Self::Warning)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Problem {
    /// Relative to the arrangement's root, as it is displayed.
    pub path: String,
    #[schema(value_type = String)]
    pub kind: ProblemKind,
    pub message: String,
}

impl Problem {
    pub fn new(path: &RawPath, kind: ProblemKind, message: impl Into<String>) -> Self {
        Self { path: path.to_string(), kind, message: message.into() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path_text = if self.path.is_empty() { "." } else { &self.path };
        write!(f, "{path_text}: {}", self.message)
    }
}
