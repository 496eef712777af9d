//! One interface to both kinds of store. It does not check whose store it is.

use std::{fs::File, io, io::Seek, ops::Range};

use anyhow::{Context, Result};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream, stream::BoxStream};
use tokio::io::AsyncReadExt;
use tokio_util::{io::ReaderStream, sync::CancellationToken};

use super::{
    folder::Folder,
    key::StoreKey,
    object::{IfExists, ObjectInfo},
    s3::Bucket,
};
use crate::model::Digest;

const STREAM_CHUNK_BYTES: usize = 256 << 10;
const CONCURRENT_LOOKUPS: usize = 16;

#[derive(Debug, Clone)]
pub(super) enum Backend {
    Folder(Folder),
    S3(Bucket),
}

impl Backend {
    /// The marker's bytes, and a backend that stays with the folder that they were read from.
    pub async fn read_marker(self) -> Result<Option<(Bytes, Self)>> {
        match self {
            Self::Folder(folder) => {
                blocking(move || -> io::Result<_> {
                    let Some(pinned) = folder.pin()? else { return Ok(None) };
                    let marker = pinned.read(&StoreKey::marker())?;
                    Ok(marker.map(|bytes| (bytes.into(), Self::Folder(pinned))))
                })
                .await
            }
            Self::S3(bucket) => Ok(bucket.read_marker().await?.map(|it| (it, Self::S3(bucket)))),
        }
    }

    pub async fn read(self, key: StoreKey) -> Result<Option<Bytes>> {
        match self {
            Self::Folder(folder) => Ok(blocking(move || folder.read(&key)).await?.map(Bytes::from)),
            Self::S3(bucket) => bucket.read(&key).await,
        }
    }

    pub async fn info(self, key: StoreKey) -> Result<Option<ObjectInfo>> {
        match self {
            Self::Folder(folder) => blocking(move || folder.info(&key)).await,
            Self::S3(bucket) => bucket.info(&key).await,
        }
    }

    pub async fn find_all(self, keys: Vec<StoreKey>) -> Result<Vec<ObjectInfo>> {
        let found: Vec<Option<ObjectInfo>> = match self {
            Self::Folder(folder) => {
                let find =
                    move || keys.iter().map(|key| folder.info(key)).collect::<io::Result<_>>();
                blocking(find).await?
            }
            Self::S3(_) => {
                let lookups = stream::iter(keys).map(move |key| self.clone().info(key));
                lookups.buffer_unordered(CONCURRENT_LOOKUPS).try_collect().await?
            }
        };
        Ok(found.into_iter().flatten().collect())
    }

    pub async fn open(self, key: StoreKey) -> Result<Option<File>> {
        match self {
            Self::Folder(folder) => blocking(move || folder.open(&key)).await,
            Self::S3(bucket) => bucket.download(&key).await,
        }
    }

    pub async fn stream(
        self,
        key: StoreKey,
        range: Range<u64>,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        if let Self::S3(bucket) = &self {
            return bucket.stream(&key, range).await;
        }
        let mut file = self.open(key).await?.context("the object is missing")?;
        file.seek(io::SeekFrom::Start(range.start))?;
        let reader = tokio::fs::File::from_std(file).take(range.end.saturating_sub(range.start));
        Ok(ReaderStream::with_capacity(reader, STREAM_CHUNK_BYTES).boxed())
    }

    pub async fn list_content(self, digest: Digest) -> Result<Vec<ObjectInfo>> {
        match self {
            Self::Folder(folder) => blocking(move || folder.list_content(digest)).await,
            Self::S3(bucket) => bucket.list_content(digest).await,
        }
    }

    pub async fn list_all(self) -> Result<Vec<ObjectInfo>> {
        match self {
            Self::Folder(folder) => blocking(move || folder.list_all()).await,
            Self::S3(bucket) => bucket.list_all().await,
        }
    }

    pub async fn sample_contents(self, limit: usize) -> Result<Vec<Digest>> {
        match self {
            Self::Folder(folder) => blocking(move || folder.sample_contents(limit)).await,
            Self::S3(bucket) => bucket.sample_contents(limit).await,
        }
    }

    pub async fn write(self, key: StoreKey, bytes: Bytes, if_exists: IfExists) -> Result<()> {
        match self {
            Self::Folder(folder) => blocking(move || folder.write(&key, &bytes, if_exists)).await,
            Self::S3(bucket) => bucket.write(&key, bytes, if_exists).await,
        }
    }

    pub async fn write_file(
        self,
        key: StoreKey,
        file: File,
        expected: Option<Digest>,
    ) -> Result<bool> {
        match self {
            Self::Folder(folder) => {
                // Stops the thread when this future is dropped.
                let cancel = CancellationToken::new();
                let _guard = cancel.clone().drop_guard();
                blocking(move || folder.write_file(&key, &file, expected, &cancel)).await
            }
            Self::S3(bucket) => bucket.write_file(&key, file, expected).await,
        }
    }

    pub async fn delete(self, key: StoreKey) -> Result<()> {
        match self {
            Self::Folder(folder) => blocking(move || folder.delete(&key)).await,
            Self::S3(bucket) => bucket.delete(&key).await,
        }
    }

    pub async fn delete_content(self, digest: Digest) -> Result<Vec<ObjectInfo>> {
        match self {
            Self::Folder(folder) => blocking(move || folder.delete_content(digest)).await,
            Self::S3(bucket) => bucket.delete_content(digest).await,
        }
    }

    /// Makes a folder private, and deletes what killed processes left in it.
    pub async fn tidy(self) -> Result<()> {
        let Self::Folder(folder) = self else { return Ok(()) };
        blocking(move || {
            folder.remove_abandoned_uploads();
            folder.make_private()
        })
        .await
    }
}

async fn blocking<T: Send + 'static, E: Into<anyhow::Error> + Send + 'static>(
    work: impl FnOnce() -> Result<T, E> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await?.map_err(Into::into)
}
