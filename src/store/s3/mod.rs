//! A store in an S3 bucket. An object counts as missing only when the server says so, and never
//! because a request was refused.

mod settings;
mod source;
mod upload;
mod upload_client;

use std::{
    collections::BTreeSet, fs::File, io, ops::Range, path::PathBuf, sync::Arc, time::Duration,
};

use anyhow::{Context, Result, anyhow};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};
use object_store::{
    Error, GetOptions, ObjectMeta, ObjectStore, ObjectStoreExt, PutMode, path::Path,
    prefix::PrefixStore,
};
pub(crate) use source::{SourceBucket, SourceListing, SourceObject};
use tokio::io::AsyncWriteExt;

use self::settings::S3Settings;
use super::{
    key::StoreKey,
    object::{IfExists, ObjectInfo},
};
use crate::{
    disk::{Reserve, create_private_dir},
    model::Digest,
};

/// One page of a listing. A bucket may hold any number of objects that are not ours.
const MAX_SAMPLED_OBJECTS: usize = 1000;

#[derive(Debug, Clone)]
pub(super) struct Bucket {
    objects: Arc<dyn ObjectStore>,
    stall_timeout: Duration,
    download_dir: PathBuf,
    reserve: Reserve,
}

impl Bucket {
    /// Makes no request.
    pub fn new(name: &str, prefix: &str, download_dir: PathBuf, reserve: Reserve) -> Result<Self> {
        let settings = S3Settings::from_env();
        let s3 = settings.builder()?.with_bucket_name(name).build()?;
        let objects = Arc::new(PrefixStore::new(s3, prefix));
        Ok(Self { objects, stall_timeout: settings.stall_timeout()?, download_dir, reserve })
    }

    pub async fn read(&self, key: &StoreKey) -> Result<Option<Bytes>> {
        match self.none_if_missing(key, self.objects.get(key.path()).await).await? {
            Some(object) => Ok(Some(object.bytes().await?)),
            None => Ok(None),
        }
    }

    /// Gives up after one stall, retries included, since requests for files wait for it.
    pub async fn read_marker(&self) -> Result<Option<Bytes>> {
        let read = tokio::time::timeout(self.stall_timeout, self.read(&StoreKey::marker())).await;
        read.map_err(|_| anyhow!("it did not answer in {:?}", self.stall_timeout))?
    }

    pub async fn info(&self, key: &StoreKey) -> Result<Option<ObjectInfo>> {
        Ok(self.none_if_missing(key, self.objects.head(key.path()).await).await?.map(to_info))
    }

    pub async fn stream(
        &self,
        key: &StoreKey,
        range: Range<u64>,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        let options = GetOptions { range: Some(range.into()), ..GetOptions::default() };
        let object = self.objects.get_opts(key.path(), options).await?;
        Ok(object.into_stream().map_err(io::Error::other).boxed())
    }

    /// Downloads the object to an unnamed file.
    pub async fn download(&self, key: &StoreKey) -> Result<Option<File>> {
        let Some(object) = self.none_if_missing(key, self.objects.get(key.path()).await).await?
        else {
            return Ok(None);
        };
        self.reserve.require(&self.download_dir, object.meta.size).await?;
        let download = async {
            create_private_dir(&self.download_dir)?;
            let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(&self.download_dir)?);
            let mut chunks = object.into_stream();
            while let Some(chunk) = chunks.try_next().await? {
                file.write_all(&chunk).await?;
            }
            file.flush().await?;
            let mut file = file.into_std().await;
            io::Seek::rewind(&mut file)?;
            Ok(Some(file))
        };
        self.reserve.watch(&self.download_dir, download).await?
    }

    pub async fn list_content(&self, digest: Digest) -> Result<Vec<ObjectInfo>> {
        let objects = self.objects.list(Some(StoreKey::prefix(digest).path()));
        objects.map_ok(to_info).try_collect().await.context(LIST_ERROR)
    }

    pub async fn list_all(&self) -> Result<Vec<ObjectInfo>> {
        self.objects.list(None).map_ok(to_info).try_collect().await.context(LIST_ERROR)
    }

    /// Up to `limit` of the contents that have objects here.
    pub async fn sample_contents(&self, limit: usize) -> Result<Vec<Digest>> {
        let objects = self.objects.list(None).take(MAX_SAMPLED_OBJECTS).map_ok(to_info);
        let objects: Vec<_> = objects.try_collect().await.context(LIST_ERROR)?;
        let digests: BTreeSet<_> = objects.iter().filter_map(|it| it.key.digest()).collect();
        Ok(digests.into_iter().take(limit).collect())
    }

    pub async fn write(&self, key: &StoreKey, bytes: Bytes, if_exists: IfExists) -> Result<()> {
        if if_exists == IfExists::Keep {
            let create =
                self.objects.put_opts(key.path(), bytes.clone().into(), PutMode::Create.into());
            match create.await {
                Ok(_) | Err(Error::AlreadyExists { .. }) => return Ok(()),
                // Not every server has conditional writes.
                Err(_) if self.info(key).await?.is_none() => {}
                Err(_) => return Ok(()),
            }
        }
        self.objects.put(key.path(), bytes.into()).await?;
        Ok(())
    }

    pub async fn write_file(
        &self,
        key: &StoreKey,
        file: File,
        expected: Option<Digest>,
    ) -> Result<bool> {
        upload::upload_file(&*self.objects, key, file, expected).await
    }

    pub async fn delete(&self, key: &StoreKey) -> Result<()> {
        match self.objects.delete(key.path()).await {
            Ok(()) | Err(Error::NotFound { .. }) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    pub async fn delete_content(&self, digest: Digest) -> Result<Vec<ObjectInfo>> {
        let objects = self.list_content(digest).await?;
        for object in &objects {
            self.delete(&object.key).await?;
        }
        Ok(objects)
    }

    /// AWS answers 403 for a missing key unless the caller may list the whole bucket. A caller that
    /// may list only the store's prefix can still tell the two apart, by listing.
    async fn none_if_missing<T>(
        &self,
        key: &StoreKey,
        result: object_store::Result<T>,
    ) -> Result<Option<T>> {
        let refusal = match result {
            Err(Error::NotFound { .. }) => return Ok(None),
            Err(refusal @ Error::PermissionDenied { .. }) => refusal,
            result => return Ok(Some(result?)),
        };
        let folder = key.path().as_ref().rsplit_once('/').map(|(folder, _)| Path::from(folder));
        let advice = match self.objects.list_with_delimiter(folder.as_ref()).await {
            Ok(listed) if listed.objects.iter().all(|it| it.location != *key.path()) => {
                return Ok(None);
            }
            Ok(_) => "the object exists, so check that s3:GetObject is granted",
            Err(_) => {
                "check the credentials, and that s3:ListBucket is granted: \
                 without it a missing object cannot be told from a refused one"
            }
        };
        Err(anyhow::Error::new(refusal).context(format!("access to {key} was refused; {advice}")))
    }
}

const LIST_ERROR: &str = "cannot list objects, which needs s3:ListBucket";

fn to_info(object: ObjectMeta) -> ObjectInfo {
    let key = StoreKey::from_path(object.location);
    ObjectInfo { key, size: object.size, modified: object.last_modified }
}
