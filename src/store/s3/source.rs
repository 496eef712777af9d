//! Lists and reads a bucket that is a source, with the settings of a store. It has no way to write.

use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream, stream::BoxStream};
use object_store::{
    Error, GetOptions, ListResult, ObjectMeta, ObjectStore, ObjectStoreExt, path::Path,
};

use super::settings::S3Settings;

const CONCURRENT_LISTINGS: usize = 16;

#[derive(Debug, Clone)]
pub(crate) struct SourceObject {
    pub key: String,
    pub size: u64,
    pub etag: Option<String>,
    /// In seconds since 1970.
    pub modified: i64,
}

/// What lies below a prefix, sorted by whole keys.
#[derive(Debug, Default)]
pub(crate) struct SourceListing {
    pub folders: Vec<String>,
    pub objects: Vec<SourceObject>,
}

#[derive(Debug, Clone)]
pub(crate) struct SourceBucket(Arc<dyn ObjectStore>);

impl SourceBucket {
    /// Makes no request.
    pub(crate) fn new(name: &str) -> Result<Self> {
        Ok(Self(Arc::new(S3Settings::from_env().builder()?.with_bucket_name(name).build()?)))
    }

    /// Fails on a key that cannot be requested, and on more than `max` files and folders.
    ///
    /// It lists folder by folder. `object_store` drops the slash that ends a folder's marker, so in
    /// a flat listing a marker looks like an empty file.
    pub(crate) async fn list(&self, prefix: &str, max: usize) -> Result<SourceListing> {
        let mut listing = SourceListing::default();
        let mut level = vec![Path::parse(prefix)?];
        while !level.is_empty() {
            let list = |folder: Path| async move {
                anyhow::Ok((self.0.list_with_delimiter(Some(&folder)).await?, folder))
            };
            let folders = stream::iter(std::mem::take(&mut level));
            let mut results = folders.map(list).buffer_unordered(CONCURRENT_LISTINGS).boxed();
            while let Some((listed, folder)) = results.try_next().await? {
                level.extend(listing.add(&folder, listed)?);
                ensure!(
                    listing.folders.len() + listing.objects.len() <= max,
                    "it has more than {max} files and folders (unpack.members)"
                );
            }
        }
        listing.folders.sort_unstable();
        listing.objects.sort_unstable_by(|a, b| a.key.cmp(&b.key));
        Ok(listing)
    }

    pub(crate) async fn find(&self, key: &str) -> Result<Option<SourceObject>> {
        match self.0.head(&Path::parse(key)?).await {
            Err(Error::NotFound { .. }) => Ok(None),
            found => Ok(Some(found?.into())),
        }
    }

    /// Fails if the object is no longer the one that was listed.
    pub(crate) async fn read(
        &self,
        object: &SourceObject,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let changed = || anyhow!("it changed or vanished after it was listed");
        let options = GetOptions { if_match: object.etag.clone(), ..GetOptions::default() };
        match self.0.get_opts(&Path::parse(&object.key)?, options).await {
            Err(Error::NotFound { .. } | Error::Precondition { .. }) => Err(changed()),
            Ok(reply) if reply.meta.size != object.size => Err(changed()),
            reply => Ok(reply?.into_stream().err_into().boxed()),
        }
    }
}

impl SourceListing {
    /// Adds what is directly in `folder`, and returns the folders among that.
    fn add(&mut self, folder: &Path, listed: ListResult) -> Result<Vec<Path>> {
        let is_child = |path: &Path| path.prefix_match(folder).map(Iterator::count) == Some(1);
        let stray = |path: &Path| format!("the key \"{path}/\" has no place in \"{folder}/\"");
        for object in listed.objects {
            if object.location == *folder {
                ensure!(object.size == 0, "the key \"{folder}/\" ends in a slash, but holds data");
            } else {
                ensure!(is_child(&object.location), stray(&object.location));
                self.objects.push(object.into());
            }
        }
        for inner in &listed.common_prefixes {
            ensure!(is_child(inner), stray(inner));
            self.folders.push(inner.to_string());
        }
        Ok(listed.common_prefixes)
    }
}

impl From<ObjectMeta> for SourceObject {
    fn from(object: ObjectMeta) -> Self {
        Self {
            key: object.location.into(),
            size: object.size,
            etag: object.e_tag,
            modified: object.last_modified.timestamp(),
        }
    }
}
