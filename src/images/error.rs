//! Why an image could not be served.

use std::{io, sync::Arc};

use crate::{load::Busy, model::Failure};

/// It is `Clone` because every request that waits for the same work receives it.
#[derive(Debug, Clone, thiserror::Error)]
pub enum ImageError {
    #[error("Too many images are waiting to be drawn.")]
    Busy,
    #[error("The original changed while it was being drawn.")]
    Changed,
    #[error("The image cannot be drawn. {}", .0.message)]
    Failed(Failure),
    /// A system error, which the file is not to blame for.
    #[error("{0:#}")]
    Machine(Arc<anyhow::Error>),
}

impl From<Busy> for ImageError {
    fn from(_: Busy) -> Self {
        Self::Busy
    }
}

impl From<anyhow::Error> for ImageError {
    fn from(error: anyhow::Error) -> Self {
        Self::Machine(Arc::new(error))
    }
}

impl From<io::Error> for ImageError {
    fn from(error: io::Error) -> Self {
        anyhow::Error::new(error).context("cannot use the image cache").into()
    }
}
