//! The errors whose message is meant for whoever asked. Any other error is the operator's.

use crate::model::Reference;

/// Travels inside `anyhow::Error`; the web and the command line look for it there.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refused {
    /// The request itself is wrong.
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    Unknown(String),
    /// The request does not fit how things stand.
    #[error("{0}")]
    Conflict(String),
    #[error("{0}")]
    Gone(String),
    #[error("the ingest was cancelled, and changed nothing")]
    Cancelled,
}

impl Refused {
    pub fn no_accession(reference: &Reference) -> Self {
        Self::Unknown(format!("no accession has the reference \"{reference}\""))
    }
}
