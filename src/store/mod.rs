//! Keeps derivatives and copies of originals, in a folder or in S3. Everything is filed under the
//! digest of the bytes that it came from, and appears whole or not at all.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};
use object_store::{
    GetOptions, ObjectStore, ObjectStoreExt, WriteMultipart, aws::AmazonS3Builder,
    local::LocalFileSystem, prefix::PrefixStore,
};
use sha2::{Digest as _, Sha256};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::{
    config::{Config, StoreLocation},
    model::{Digest, Recipe},
    render::renderer::Artifact,
};

/// S3 takes parts of at least 5 MiB, and at most 10,000 of them.
const SMALLEST_PART: u64 = 8 << 20;
const MOST_PARTS: u64 = 9000;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Key(object_store::path::Path);

impl Key {
    pub fn artifact(digest: Digest, recipe: &Recipe, artifact: Artifact) -> Self {
        Self::under(digest, &format!("{recipe}.{artifact}"))
    }

    pub fn copy(digest: Digest) -> Self {
        Self::under(digest, "original")
    }

    fn under(digest: Digest, name: &str) -> Self {
        Self(format!("{:02x}/{digest}/{name}", digest.0[0]).into())
    }
}

#[derive(Debug, Clone)]
pub struct Store {
    objects: Arc<dyn ObjectStore>,
    /// Of a store that is a folder.
    folder: Option<PathBuf>,
    scratch: PathBuf,
}

impl Store {
    pub fn open(config: &Config) -> Result<Self> {
        let about = || format!("cannot open the store at {}", config.store);
        let (objects, folder): (Arc<dyn ObjectStore>, _) = match &config.store {
            StoreLocation::Folder(dir) => {
                std::fs::create_dir_all(dir).with_context(about)?;
                let files = LocalFileSystem::new_with_prefix(dir).with_context(about)?;
                let files = files.with_fsync(true).with_automatic_cleanup(true);
                (Arc::new(files), Some(dir.canonicalize()?))
            }
            StoreLocation::S3 { bucket, prefix } => {
                crate::config::choose_tls_provider();
                let s3 = AmazonS3Builder::from_env().with_bucket_name(bucket).build();
                (Arc::new(PrefixStore::new(s3.with_context(about)?, prefix.as_str())), None)
            }
        };
        Ok(Self { objects, folder, scratch: config.cache_dir() })
    }

    /// The store's folder, unless it is in S3.
    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    pub async fn put(&self, key: &Key, bytes: Bytes) -> Result<()> {
        self.objects.put(&key.0, bytes.into()).await.context("cannot write to the store")?;
        Ok(())
    }

    /// Stores what is left to read of `file`, in constant memory. With `expected`, stores nothing
    /// and returns `false` unless the bytes have that digest.
    pub async fn put_file(&self, key: &Key, file: File, expected: Option<Digest>) -> Result<bool> {
        let part = (file.metadata()?.len() / MOST_PARTS).max(SMALLEST_PART);
        let mut file = tokio::fs::File::from_std(file);
        let mut hash = Sha256::new();
        let mut next = async || -> io::Result<Bytes> {
            let mut bytes = Vec::new();
            (&mut file).take(part).read_to_end(&mut bytes).await?;
            Ok(bytes.into())
        };
        let is_right =
            |hash: Sha256| expected.is_none_or(|d| d.0 == <[u8; 32]>::from(hash.finalize()));

        let mut bytes = next().await?;
        if (bytes.len() as u64) < part {
            let is_right = is_right(hash.chain_update(&bytes));
            if is_right {
                self.put(key, bytes).await?;
            }
            return Ok(is_right);
        }
        let upload =
            self.objects.put_multipart(&key.0).await.context("cannot write to the store")?;
        let mut upload = WriteMultipart::new_with_chunk_size(upload, part as usize);
        let mut sent: Result<()> = Ok(());
        while sent.is_ok() && !bytes.is_empty() {
            hash.update(&bytes);
            upload.put(std::mem::take(&mut bytes));
            sent = upload.wait_for_capacity(2).await.context("cannot write to the store");
            if sent.is_ok() {
                sent = next().await.map(|more| bytes = more).map_err(Into::into);
            }
        }
        if sent.is_err() || !is_right(hash) {
            let _best_effort = upload.abort().await;
            return sent.map(|()| false);
        }
        upload.finish().await.context("cannot write to the store")?;
        Ok(true)
    }

    /// The whole of a small object; `None` when it is not there.
    pub async fn get(&self, key: &Key) -> Result<Option<Bytes>> {
        match present(self.objects.get(&key.0).await)? {
            Some(object) => Ok(Some(object.bytes().await.context("cannot read the store")?)),
            None => Ok(None),
        }
    }

    pub async fn size(&self, key: &Key) -> Result<Option<u64>> {
        Ok(present(self.objects.head(&key.0).await)?.map(|object| object.size))
    }

    /// A range of an object's bytes, which must not be empty.
    pub async fn stream(
        &self,
        key: &Key,
        range: std::ops::Range<u64>,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        let options = GetOptions { range: Some(range.into()), ..GetOptions::default() };
        let object =
            self.objects.get_opts(&key.0, options).await.context("cannot read the store")?;
        Ok(object.into_stream().map_err(io::Error::other).boxed())
    }

    /// An object as an open file. From S3 it is downloaded on every call, to a file with no name.
    pub async fn file(&self, key: &Key) -> Result<Option<File>> {
        if let Some(folder) = &self.folder {
            return match File::open(folder.join(key.0.as_ref())) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
                opened => Ok(Some(opened.context("cannot read the store")?)),
            };
        }
        let Some(object) = present(self.objects.get(&key.0).await)? else { return Ok(None) };
        std::fs::create_dir_all(&self.scratch)?;
        let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(&self.scratch)?);
        let mut chunks = object.into_stream();
        while let Some(chunk) = chunks.try_next().await.context("cannot read the store")? {
            file.write_all(&chunk).await?;
        }
        file.flush().await?;
        let mut file = file.into_std().await;
        io::Seek::rewind(&mut file)?;
        Ok(Some(file))
    }

    /// Deletes all that is kept of one content.
    pub async fn free(&self, digest: Digest) -> Result<()> {
        let keys = self.objects.list(Some(&Key::under(digest, "").0)).map_ok(|o| o.location);
        let mut deleted = self.objects.delete_stream(keys.boxed());
        while let Some(result) = deleted.next().await {
            present(result)?;
        }
        Ok(())
    }
}

fn present<T>(result: object_store::Result<T>) -> Result<Option<T>> {
    match result {
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        result => Ok(Some(result.context("cannot reach the store")?)),
    }
}
