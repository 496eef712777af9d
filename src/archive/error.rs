//! The errors of `archive`. Their types decide HTTP statuses, exit codes and whether a job retries.

use crate::{catalogue, images::ImageError, load::Busy, model::Reference};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Request(#[from] RequestError),
    #[error(transparent)]
    Image(#[from] ImageError),
    #[error(transparent)]
    Busy(#[from] Busy),
    /// Postgres cannot be reached, so the same call may work later.
    #[error(transparent)]
    Unavailable(anyhow::Error),
    /// Its message is for the operator, and is never sent to an HTTP client.
    #[error(transparent)]
    Internal(#[from] anyhow::Error),
}

/// An error whose message is meant for whoever made the request.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum RequestError {
    /// The request itself is wrong.
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Forbidden(String),
    /// It names something that does not exist.
    #[error("{0}")]
    Unknown(String),
    /// It is valid, but not in the archive's current state.
    #[error("{0}")]
    Conflict(String),
    #[error("{0}")]
    Gone(String),
    #[error("the ingest was cancelled, and changed nothing")]
    Cancelled,
}

impl RequestError {
    pub fn no_accession(reference: &Reference) -> Self {
        Self::Unknown(format!("no accession has the reference \"{reference}\""))
    }

    pub(super) fn pruned(reference: &Reference, version: i32) -> Self {
        Self::Gone(format!("version {version} of {reference} was removed by `fonds prune`"))
    }
}

impl Error {
    /// For the error of `Catalogue::from_config`, which is untyped.
    pub(super) fn from_connecting(error: anyhow::Error) -> Self {
        let is_unavailable = error.downcast_ref().is_some_and(catalogue::is_unavailable)
            || error.is::<tokio::time::error::Elapsed>();
        if is_unavailable { Self::Unavailable(error) } else { Self::Internal(error) }
    }

    /// Adds context for the operator. Unlike `anyhow::Context`, it keeps the kind of the error.
    pub(super) fn with_context(self, context: String) -> Self {
        match self {
            Self::Unavailable(error) => Self::Unavailable(error.context(context)),
            Self::Internal(error) => Self::Internal(error.context(context)),
            Self::Request(_) | Self::Image(_) | Self::Busy(_) => self,
        }
    }
}

impl From<catalogue::Error> for Error {
    fn from(error: catalogue::Error) -> Self {
        match catalogue::is_unavailable(&error) {
            true => Self::Unavailable(error.into()),
            false => Self::Internal(error.into()),
        }
    }
}

macro_rules! internal_errors {
    ($($source:ty),* $(,)?) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::Internal(error.into())
            }
        }
    )*};
}

internal_errors!(
    askama::Error,
    csv::Error,
    serde_json::Error,
    std::io::Error,
    tokio::task::JoinError,
);

/// Returns the error unless the condition holds. Unlike `anyhow::ensure!`, it keeps its type.
macro_rules! ensure {
    ($condition:expr, $error:expr $(,)?) => {
        if !$condition {
            return Err($error.into());
        }
    };
}

pub(super) use ensure;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn context_does_not_hide_that_postgres_is_unavailable() {
        let error = Error::from(catalogue::Error::PoolTimedOut).with_context("at a.txt".into());
        assert!(matches!(error, Error::Unavailable(_)));
        assert!(format!("{error:#}").starts_with("at a.txt: pool timed out"));
        assert!(matches!(catalogue::Error::RowNotFound.into(), Error::Internal(_)));
    }
}
