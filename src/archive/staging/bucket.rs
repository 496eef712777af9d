//! Lists a source in S3, and downloads it into a staging folder.

use std::{collections::HashMap, fs::File, io, path::PathBuf, sync::Arc};

use anyhow::ensure;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use sha2::{Digest as _, Sha256};
use tokio::io::AsyncWriteExt;

use super::{
    Stager,
    directory::StagingDir,
    staged::{Note, StagedSource},
    writer::TreeWriter,
};
use crate::{
    archive::{
        blocking::blocking,
        error::{Error, RequestError, Result},
        progress::{Progress, Stage},
    },
    config::S3Address,
    disk::Reserve,
    model::{Digest, EntryKind},
    render::unpack::member::MemberHeader,
    store::{SourceBucket, SourceListing, SourceObject, StoreKey, describe},
};

const CONCURRENT_DOWNLOADS: usize = 8;

pub(super) struct BucketSource {
    address: S3Address,
    bucket: SourceBucket,
    pub found: Found,
}

pub(super) enum Found {
    Folder {
        listing: SourceListing,
        /// Whether the prefix is also the key of an object.
        hides_object: bool,
    },
    Package(SourceObject),
}

impl BucketSource {
    /// The address is a folder if any object lies below it, and else the key of a package.
    pub async fn list(address: S3Address, max_entries: u32) -> Result<Self> {
        let refusal = |error| unreadable(&address, &error);
        let bucket = SourceBucket::new(&address.bucket).map_err(refusal)?;
        let listing = bucket.list(&address.key, max_entries as usize).await.map_err(refusal)?;
        let object = match address.key.as_str() {
            "" => Ok(None),
            key => bucket.find(key).await.map(|found| found.filter(|it| it.size > 0)),
        };
        let found = if listing.objects.is_empty() {
            let empty = || RequestError::Conflict(format!("there are no files at {address}"));
            Found::Package(object.map_err(refusal)?.ok_or_else(empty)?)
        } else {
            // The permission to read may cover only what is below the prefix.
            Found::Folder { listing, hides_object: matches!(object, Ok(Some(_))) }
        };
        Ok(Self { address, bucket, found })
    }

    pub fn hash_listing(&self, hasher: &mut Sha256) {
        match &self.found {
            Found::Package(object) => hasher.update(self.fingerprint(object).0),
            Found::Folder { listing, hides_object } => {
                hasher.update([u8::from(*hides_object)]);
                listing.folders.iter().for_each(|it| hasher.update(Digest::of(it.as_bytes()).0));
                listing.objects.iter().for_each(|it| hasher.update(self.fingerprint(it).0));
            }
        }
    }

    /// The time counts only where the server gives no ETag.
    fn fingerprint(&self, SourceObject { key, size, etag, modified }: &SourceObject) -> Digest {
        let version = etag.clone().unwrap_or_else(|| modified.to_string());
        Digest::of(format!("{}\0{key}\0{size}\0{version}", self.address.bucket).as_bytes())
    }

    fn header(&self, kind: EntryKind, key: &str) -> MemberHeader {
        MemberHeader::at(kind, key.strip_prefix(&self.address.key).unwrap_or(key).as_bytes())
    }

    async fn download(
        &self,
        dir: &StagingDir,
        object: &SourceObject,
        progress: &Progress,
    ) -> Result<(PathBuf, Digest)> {
        let address = S3Address { key: object.key.clone(), ..self.address.clone() };
        let chunks = self.bucket.read(object).await.map_err(|it| unreadable(&address, &it))?;
        let chunks = chunks.inspect_ok(|chunk| progress.advance(0, chunk.len() as u64));
        let (path, saved) = save(dir, chunks, object.size).await?;
        Ok((path, saved.map_err(|error| unreadable(&address, &error))?))
    }
}

impl Stager {
    pub(super) async fn download_package(
        &self,
        dir: &StagingDir,
        source: &BucketSource,
        object: &SourceObject,
        progress: &Progress,
    ) -> Result<File> {
        Reserve::new(&self.config).require(dir.path(), object.size).await?;
        progress.begin(Stage::Reading, 1, object.size);
        let (path, _) = source.download(dir, object, progress).await?;
        let file = File::open(&path)?;
        // Its space is then free as soon as it has been unpacked.
        tokio::fs::remove_file(path).await?;
        Ok(file)
    }

    pub(super) async fn download_folder(
        &self,
        dir: Arc<StagingDir>,
        source: &BucketSource,
        listing: &SourceListing,
        known: &HashMap<Digest, Digest>,
        progress: &Progress,
    ) -> Result<StagedSource> {
        let bytes = listing.objects.iter().fold(0, |sum, it| it.size.saturating_add(sum));
        Reserve::new(&self.config).require(dir.path(), bytes).await?;
        progress.begin(Stage::Reading, listing.objects.len() as u64, bytes);
        let fetch = |index: usize| {
            let dir = &dir;
            async move {
                let object = &listing.objects[index];
                let fingerprint = source.fingerprint(object);
                let copy = match known.get(&fingerprint) {
                    Some(&digest) => self.fetch_copy(dir, digest, object.size, progress).await?,
                    None => None,
                };
                let (path, digest) = match copy {
                    Some(copy) => copy,
                    None => source.download(dir, object, progress).await?,
                };
                progress.advance(1, 0);
                Result::<_>::Ok((index, path, (fingerprint, digest)))
            }
        };
        let fetches = stream::iter(0..listing.objects.len()).map(fetch);
        let mut fetched: Vec<_> =
            fetches.buffer_unordered(CONCURRENT_DOWNLOADS).try_collect().await?;
        fetched.sort_unstable_by_key(|(index, ..)| *index);
        let objects = fetched.iter().map(|(.., object)| *object).collect();

        // Folders first: where a file has a folder's name, only the file is renamed.
        let folders =
            listing.folders.iter().map(|key| (source.header(EntryKind::Folder, key), None));
        let files = listing.objects.iter().zip(fetched).map(|(object, (_, path, _))| {
            let header = source.header(EntryKind::File, &object.key);
            (MemberHeader { modified: Some(object.modified), ..header }, Some(path))
        });
        let members = Vec::from_iter(folders.chain(files));
        let address = source.address.clone();
        let arrange = blocking(move || {
            let mut tree = TreeWriter::new(dir, address.name().as_bytes())?;
            members.iter().try_for_each(|(header, path)| tree.add(header, path.as_deref()))?;
            tree.finish(&address.to_path())
        });
        let mut staged = arrange.await??;
        staged.objects = objects;
        if matches!(source.found, Found::Folder { hides_object: true, .. }) {
            let message =
                "an object has the prefix itself as its key, and is not part of the source";
            staged.notes.push(Note::warning(message));
        }
        Ok(staged)
    }

    /// `None` unless the store has an intact copy of `digest`.
    async fn fetch_copy(
        &self,
        dir: &StagingDir,
        digest: Digest,
        size: u64,
        progress: &Progress,
    ) -> Result<Option<(PathBuf, Digest)>> {
        let key = StoreKey::original(digest);
        let chunks = match size {
            0 => Ok(stream::empty().boxed()),
            _ => self.originals.store.stream(&key, 0..size).await,
        };
        let Ok(chunks) = chunks else { return Ok(None) };
        let (path, saved) = save(dir, chunks.err_into(), size).await?;
        if saved.ok() != Some(digest) {
            tokio::fs::remove_file(path).await?;
            return Ok(None);
        }
        progress.advance(0, size);
        Ok(Some((path, digest)))
    }
}

/// Writes `chunks` to a new file. The inner error is the sender's, and the outer one the disk's.
async fn save(
    dir: &StagingDir,
    mut chunks: impl Stream<Item = anyhow::Result<Bytes>> + Unpin,
    size: u64,
) -> io::Result<(PathBuf, anyhow::Result<Digest>)> {
    let (path, file) = dir.new_file()?;
    let mut file = tokio::fs::File::from_std(file);
    let mut hasher = Sha256::new();
    let mut received = 0;
    while received <= size
        && let Some(chunk) = chunks.next().await
    {
        let chunk = match chunk {
            Ok(chunk) => chunk,
            Err(error) => return Ok((path, Err(error))),
        };
        received += chunk.len() as u64;
        hasher.update(&chunk);
        file.write_all(&chunk).await?;
    }
    file.flush().await?;
    let digest = || {
        ensure!(received == size, "{received} bytes came instead of {size}");
        Ok(Digest(hasher.finalize().into()))
    };
    Ok((path, digest()))
}

fn unreadable(address: &S3Address, error: &anyhow::Error) -> Error {
    RequestError::Conflict(format!("cannot read {address}: {}", describe(error))).into()
}
