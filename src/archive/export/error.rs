//! Why a pass of an export ends early.

use crate::archive::error::Error;

pub(super) type PassResult<T> = Result<T, PassError>;

#[derive(Debug, thiserror::Error)]
pub(super) enum PassError {
    /// What the public may see has changed since the pass began, so it must start again.
    #[error("access changed during the export")]
    AccessChanged,
    #[error(transparent)]
    Failed(Error),
}

impl<E: Into<Error>> From<E> for PassError {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}
