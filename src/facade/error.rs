//! The error of the library's interface.

use crate::{archive, archive::RequestError};

/// The result of a call on an [`Archive`](crate::Archive).
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. Its message says what to do about it; `{:#}` adds the underlying causes.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(archive::Error);

/// The category of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument or a setting is wrong.
    Invalid,
    /// There is no such accession, version or path.
    NotFound,
    /// The call does not fit the current state of the archive or of its source.
    Conflict,
    /// Postgres cannot be reached. The same call may work later.
    Unavailable,
    /// Anything else, such as a full disk.
    Other,
}

impl Error {
    /// The category of the error, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            archive::Error::Request(error) => match error {
                RequestError::Invalid(_) | RequestError::Forbidden(_) => ErrorKind::Invalid,
                RequestError::Unknown(_) | RequestError::Gone(_) => ErrorKind::NotFound,
                RequestError::Conflict(_) | RequestError::Cancelled => ErrorKind::Conflict,
            },
            archive::Error::Unavailable(_) | archive::Error::Busy(_) => ErrorKind::Unavailable,
            archive::Error::Image(_) | archive::Error::Internal(_) => ErrorKind::Other,
        }
    }

    /// Not a `From` implementation, which would be public.
    pub(super) fn new(error: impl Into<archive::Error>) -> Self {
        Self(error.into())
    }

    pub(super) fn invalid(cause: impl std::fmt::Display) -> Self {
        Self::new(RequestError::Invalid(format!("{cause:#}")))
    }
}
