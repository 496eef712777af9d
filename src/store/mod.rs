//! The object store for derivatives and copies of originals, in a folder or in S3. Each object is
//! keyed by the digest of the bytes that it came from, and is written atomically. Knows nothing of
//! the catalogue or of who may see an object.

mod backend;
mod folder;
mod identity;
mod key;
mod object;
mod probe;
mod s3;

use std::{collections::HashMap, fs::File, io, ops::Range, path::Path, sync::Arc};

use anyhow::Result;
use bytes::Bytes;
use futures_util::{TryStreamExt, stream::BoxStream};
pub(crate) use identity::StoreOwner;
pub use key::StoreKey;
pub(crate) use object::{IfExists, ObjectInfo, UnreadableInput};
pub(crate) use s3::{SourceBucket, SourceListing, SourceObject};
use sha2::{Digest as _, Sha256};

use self::{
    backend::Backend,
    folder::Folder,
    identity::{IdentityCheck, Recheck},
    s3::Bucket,
};
use crate::{
    config::{AppConfig, StoreLocation},
    disk::Reserve,
    model::{Digest, Outage},
};

/// A failure of the store is an [`Outage`]. `None` always means that the right store was asked, and
/// does not have the object.
#[derive(Debug, Clone)]
pub struct Store {
    location: StoreLocation,
    /// Wrong settings fail each use and not the opening, so that a file can still be closed.
    backend: Result<Backend, String>,
    identity: Option<Arc<IdentityCheck>>,
}

impl Store {
    /// Touches nothing. Until [`Self::owned_by`], it does not check whose store it is.
    pub(crate) fn from_config(config: &AppConfig) -> Result<Self> {
        let reserve = Reserve::new(config);
        let backend = match &config.store {
            StoreLocation::Folder(dir) => {
                Ok(Backend::Folder(Folder::new(std::path::absolute(dir)?, reserve)))
            }
            StoreLocation::S3 { bucket, prefix } => {
                let bucket = Bucket::new(bucket, prefix, config.cache_dir(), reserve);
                bucket.map(Backend::S3).map_err(|error| describe(&error))
            }
        };
        Ok(Self { location: config.store.clone(), backend, identity: None })
    }

    pub(crate) fn location(&self) -> &StoreLocation {
        &self.location
    }

    /// The store's folder, unless it is in S3.
    pub fn folder(&self) -> Option<&Path> {
        match &self.backend {
            Ok(Backend::Folder(folder)) => Some(folder.root()),
            _ => None,
        }
    }

    pub async fn put(&self, key: &StoreKey, bytes: Bytes) -> Result<()> {
        self.run("write to", |backend| backend.write(key.clone(), bytes, IfExists::Replace)).await
    }

    /// Stores `file` from its current position, in constant memory. With `expected`, stores nothing
    /// and returns `false` unless the bytes have that digest.
    pub async fn put_file(
        &self,
        key: &StoreKey,
        file: File,
        expected: Option<Digest>,
    ) -> Result<bool> {
        self.run("write to", |backend| backend.write_file(key.clone(), file, expected)).await
    }

    /// Reads a small object into memory. `None` if it does not exist.
    pub async fn get(&self, key: &StoreKey) -> Result<Option<Bytes>> {
        self.find(|backend| backend.read(key.clone())).await
    }

    pub async fn size(&self, key: &StoreKey) -> Result<Option<u64>> {
        Ok(self.info(key).await?.map(|object| object.size))
    }

    pub(crate) async fn info(&self, key: &StoreKey) -> Result<Option<ObjectInfo>> {
        self.find(|backend| backend.info(key.clone())).await
    }

    /// Those of `keys` that exist.
    pub(crate) async fn find_all(
        &self,
        keys: Vec<StoreKey>,
    ) -> Result<HashMap<StoreKey, ObjectInfo>> {
        let wanted = keys.len();
        if wanted == 0 {
            return Ok(HashMap::new());
        }
        let found = self.run("read", |backend| backend.find_all(keys)).await?;
        if found.len() < wanted {
            Box::pin(self.connect(Recheck::Marker)).await?;
        }
        Ok(found.into_iter().map(|object| (object.key.clone(), object)).collect())
    }

    /// Streams a range of an object's bytes. The range must not be empty.
    pub async fn stream(
        &self,
        key: &StoreKey,
        range: Range<u64>,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        self.run("read", |backend| backend.stream(key.clone(), range)).await
    }

    /// An object as an open file. From S3 it is downloaded on every call, to an unnamed file.
    pub(crate) async fn open_file(&self, key: &StoreKey) -> Result<Option<File>> {
        self.find(|backend| backend.open(key.clone())).await
    }

    /// Reads all of an object, and returns its digest.
    pub(crate) async fn hash(&self, object: &ObjectInfo) -> Result<Digest> {
        let mut hasher = Sha256::new();
        if object.size > 0 {
            let mut chunks = self.stream(&object.key, 0..object.size).await?;
            let failure = |error: io::Error| self.failure("read", error.into());
            while let Some(chunk) = chunks.try_next().await.map_err(failure)? {
                hasher.update(chunk);
            }
        }
        Ok(Digest(hasher.finalize().into()))
    }

    /// Every object of one content: its artifacts and its copy.
    pub(crate) async fn list_content(&self, digest: Digest) -> Result<Vec<ObjectInfo>> {
        self.run("read", |backend| backend.list_content(digest)).await
    }

    /// Every object that belongs to a content, which leaves out the marker and foreign files.
    pub(crate) async fn list_all(&self) -> Result<Vec<(Digest, ObjectInfo)>> {
        let objects = self.run("read", Backend::list_all).await?;
        let with_content = |object: ObjectInfo| {
            StoreKey::parse(object.key.path().as_ref()).map(|(digest, _)| (digest, object))
        };
        Ok(objects.into_iter().filter_map(with_content).collect())
    }

    /// Up to `limit` of the contents that have objects here.
    pub(crate) async fn sample_contents(&self, limit: usize) -> Result<Vec<Digest>> {
        self.run("read", |backend| backend.sample_contents(limit)).await
    }

    /// Does nothing if the object is not there.
    pub(crate) async fn delete(&self, key: &StoreKey) -> Result<()> {
        self.run("delete from", |backend| backend.delete(key.clone())).await
    }

    /// Deletes every object of one content, and returns them.
    pub(crate) async fn delete_content(&self, digest: Digest) -> Result<Vec<ObjectInfo>> {
        self.run("delete from", |backend| backend.delete_content(digest)).await
    }

    fn backend(&self) -> Result<Backend> {
        let unusable = |cause| format!("cannot use the store at {}: {cause}", self.location);
        self.backend.clone().map_err(|cause| Outage::Store.error(unusable(cause)))
    }

    async fn run<T, F: Future<Output = Result<T>>>(
        &self,
        verb: &str,
        operation: impl FnOnce(Backend) -> F,
    ) -> Result<T> {
        // Boxed, so that callers' futures stay small.
        let backend = Box::pin(self.connect(Recheck::IfDue)).await?;
        Box::pin(operation(backend)).await.map_err(|error| self.failure(verb, error))
    }

    /// Reports an object as missing only if the marker is still there afterwards.
    async fn find<T, F: Future<Output = Result<Option<T>>>>(
        &self,
        operation: impl FnOnce(Backend) -> F,
    ) -> Result<Option<T>> {
        let found = self.run("read", operation).await?;
        if found.is_none() {
            Box::pin(self.connect(Recheck::Marker)).await?;
        }
        Ok(found)
    }

    fn failure(&self, verb: &str, error: anyhow::Error) -> anyhow::Error {
        if error.is::<UnreadableInput>() {
            return error;
        }
        let message = format!("cannot {verb} the store at {}: {}", self.location, describe(&error));
        Outage::of(&error).unwrap_or(Outage::Store).error(message)
    }
}

/// The error with its causes. `object_store` repeats a cause in its own message.
pub(crate) fn describe(error: &anyhow::Error) -> String {
    let mut causes: Vec<String> = error.chain().map(ToString::to_string).collect();
    causes.dedup_by(|cause, outer| outer.contains(cause.as_str()));
    causes.join(": ")
}
