//! The bytes of a drawn image. A large one is sent from the disk cache, so that slow clients hold
//! no memory.

use std::{fs::File, io, os::unix::fs::FileExt, sync::Arc};

use bytes::Bytes;

use super::error::ImageError;

/// The largest image that is kept in memory, if it can be on disk.
pub(super) const MAX_BYTES_IN_MEMORY: u64 = 1 << 20;

#[derive(Debug, Clone)]
pub(crate) enum ImageBody {
    Memory(Bytes),
    /// With its length. The file never changes, and stays readable after it is evicted.
    File(Arc<File>, u64),
}

impl ImageBody {
    /// Blocks, to read a small file. `None` if that fails.
    pub(super) fn from_cache_file(file: File) -> Option<Self> {
        Some(match file.metadata().ok()?.len() {
            length @ ..=MAX_BYTES_IN_MEMORY => Self::Memory(read_all(&file, length).ok()?),
            length => Self::File(Arc::new(file), length),
        })
    }

    pub async fn into_bytes(self) -> Result<Bytes, ImageError> {
        match self {
            Self::Memory(bytes) => Ok(bytes),
            Self::File(file, length) => {
                let read = tokio::task::spawn_blocking(move || read_all(&file, length));
                Ok(read.await.map_err(anyhow::Error::new)??)
            }
        }
    }
}

fn read_all(file: &File, length: u64) -> io::Result<Bytes> {
    let mut bytes = vec![0; usize::try_from(length).map_err(io::Error::other)?];
    file.read_exact_at(&mut bytes, 0)?;
    Ok(bytes.into())
}
