//! The object store for derivatives and copies of originals, in a folder or in S3. Each object is
//! keyed by the digest of the bytes that it came from, and is written atomically. Knows nothing of
//! the catalogue or of who may see an object.

mod key;
mod upload;

use std::{
    fs::File,
    io,
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};
pub use key::StoreKey;
use object_store::{
    GetOptions, ObjectStore, ObjectStoreExt, aws::AmazonS3Builder, local::LocalFileSystem,
    prefix::PrefixStore,
};
use tokio::io::AsyncWriteExt;
use upload::{WRITE_ERROR, upload_file};

use crate::{
    config::{Config, StoreLocation},
    model::Digest,
};

const READ_ERROR: &str = "cannot read the store";

#[derive(Debug, Clone)]
pub struct Store {
    objects: Arc<dyn ObjectStore>,
    /// `None` for S3.
    folder: Option<PathBuf>,
    /// Where objects from S3 are downloaded to.
    download_dir: PathBuf,
}

impl Store {
    pub fn open(config: &Config) -> Result<Self> {
        let open_error = || format!("cannot open the store at {}", config.store);
        let (objects, folder): (Arc<dyn ObjectStore>, _) = match &config.store {
            StoreLocation::Folder(dir) => {
                std::fs::create_dir_all(dir).with_context(open_error)?;
                let files = LocalFileSystem::new_with_prefix(dir).with_context(open_error)?;
                let files = files.with_fsync(true).with_automatic_cleanup(true);
                (Arc::new(files), Some(dir.canonicalize()?))
            }
            StoreLocation::S3 { bucket, prefix } => {
                crate::config::choose_tls_provider();
                let s3 = AmazonS3Builder::from_env().with_bucket_name(bucket).build();
                (Arc::new(PrefixStore::new(s3.with_context(open_error)?, prefix.as_str())), None)
            }
        };
        Ok(Self { objects, folder, download_dir: config.cache_dir() })
    }

    /// The store's folder, unless it is in S3.
    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    pub async fn put(&self, key: &StoreKey, bytes: Bytes) -> Result<()> {
        self.objects.put(key.path(), bytes.into()).await.context(WRITE_ERROR)?;
        Ok(())
    }

    /// Stores `file` from its current position, in constant memory. With `expected`, stores nothing
    /// and returns `false` unless the bytes have that digest.
    pub async fn put_file(
        &self,
        key: &StoreKey,
        file: File,
        expected: Option<Digest>,
    ) -> Result<bool> {
        upload_file(&*self.objects, key, file, expected).await
    }

    /// Reads a small object into memory. `None` if it does not exist.
    pub async fn get(&self, key: &StoreKey) -> Result<Option<Bytes>> {
        match none_if_not_found(self.objects.get(key.path()).await)? {
            Some(object) => Ok(Some(object.bytes().await.context(READ_ERROR)?)),
            None => Ok(None),
        }
    }

    pub async fn size(&self, key: &StoreKey) -> Result<Option<u64>> {
        Ok(none_if_not_found(self.objects.head(key.path()).await)?.map(|object| object.size))
    }

    /// Streams a range of an object's bytes. The range must not be empty.
    pub async fn stream(
        &self,
        key: &StoreKey,
        range: Range<u64>,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        let options = GetOptions { range: Some(range.into()), ..GetOptions::default() };
        let object = self.objects.get_opts(key.path(), options).await.context(READ_ERROR)?;
        Ok(object.into_stream().map_err(io::Error::other).boxed())
    }

    /// An object as an open file. From S3 it is downloaded on every call, to an unnamed file.
    pub(crate) async fn open_file(&self, key: &StoreKey) -> Result<Option<File>> {
        if let Some(folder) = &self.folder {
            return match File::open(folder.join(key.path().as_ref())) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
                result => Ok(Some(result.context(READ_ERROR)?)),
            };
        }
        let Some(object) = none_if_not_found(self.objects.get(key.path()).await)? else {
            return Ok(None);
        };
        std::fs::create_dir_all(&self.download_dir)?;
        let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(&self.download_dir)?);
        let mut chunks = object.into_stream();
        while let Some(chunk) = chunks.try_next().await.context(READ_ERROR)? {
            file.write_all(&chunk).await?;
        }
        file.flush().await?;
        let mut file = file.into_std().await;
        io::Seek::rewind(&mut file)?;
        Ok(Some(file))
    }

    /// Deletes every object of one content: its artifacts and its copy.
    pub(crate) async fn delete_content(&self, digest: Digest) -> Result<()> {
        let prefix = StoreKey::prefix(digest);
        let keys = self.objects.list(Some(prefix.path())).map_ok(|object| object.location);
        let mut deleted = self.objects.delete_stream(keys.boxed());
        while let Some(result) = deleted.next().await {
            none_if_not_found(result)?;
        }
        Ok(())
    }
}

fn none_if_not_found<T>(result: object_store::Result<T>) -> Result<Option<T>> {
    match result {
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        result => Ok(Some(result.context("cannot reach the store")?)),
    }
}
