//! Uploads a file of any size in constant memory, and verifies its digest on the way.

use std::fs::File;

use anyhow::Result;
use bytes::Bytes;
use object_store::{ObjectStore, ObjectStoreExt, WriteMultipart};
use sha2::{Digest as _, Sha256};
use tokio::io::AsyncReadExt;

use crate::{
    model::Digest,
    store::{key::StoreKey, object::UnreadableInput},
};

/// An S3 multipart upload takes chunks of at least 5 MiB, and at most 10,000 of them.
const MIN_CHUNK_BYTES: u64 = 8 << 20;
const MAX_CHUNKS: u64 = 9000;

/// Returns `false`, and stores nothing, if the bytes do not have the `expected` digest.
pub(super) async fn upload_file(
    objects: &dyn ObjectStore,
    key: &StoreKey,
    file: File,
    expected: Option<Digest>,
) -> Result<bool> {
    let chunk_size =
        (file.metadata().map_err(UnreadableInput)?.len() / MAX_CHUNKS).max(MIN_CHUNK_BYTES);
    let mut file = tokio::fs::File::from_std(file);
    let mut read_chunk = async || -> Result<Bytes, UnreadableInput> {
        let mut chunk = Vec::new();
        (&mut file).take(chunk_size).read_to_end(&mut chunk).await.map_err(UnreadableInput)?;
        Ok(chunk.into())
    };
    let mut hasher = Sha256::new();
    let is_expected = |hasher: Sha256| {
        expected.is_none_or(|digest| digest.0 == <[u8; 32]>::from(hasher.finalize()))
    };

    let mut chunk = read_chunk().await?;
    if (chunk.len() as u64) < chunk_size {
        if !is_expected(hasher.chain_update(&chunk)) {
            return Ok(false);
        }
        objects.put(key.path(), chunk.into()).await?;
        return Ok(true);
    }

    let upload = objects.put_multipart(key.path()).await?;
    let mut upload = WriteMultipart::new_with_chunk_size(upload, chunk_size as usize);
    let result: Result<()> = async {
        while !chunk.is_empty() {
            hasher.update(&chunk);
            upload.put(std::mem::take(&mut chunk));
            upload.wait_for_capacity(2).await?;
            chunk = read_chunk().await?;
        }
        Ok(())
    }
    .await;
    if result.is_err() || !is_expected(hasher) {
        // Best effort: an unfinished upload never appears as an object.
        let _ = upload.abort().await;
        return result.map(|()| false);
    }
    upload.finish().await?;
    Ok(true)
}
