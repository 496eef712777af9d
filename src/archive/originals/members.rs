//! Reads the bytes of members from the packs in the store.

use std::{fs::File, io, ops::Range, os::unix::fs::FileExt};

use anyhow::Context;
use bytes::Bytes;
use futures_util::TryStreamExt;
use rustix::fs::{MemfdFlags, memfd_create};

use super::{Original, Originals};
use crate::{
    archive::error::{RequestError, Result},
    crawl::stat_of,
    model::{Digest, Entry, PackedBytes},
    store::StoreKey,
};

/// Two members that are no further apart than this are read with one request.
const MAX_GAP_BYTES: u64 = 16 << 10;

pub(super) fn member_lost() -> RequestError {
    RequestError::Gone(
        "its bytes are missing from the store: `fonds retry` unpacks them again".into(),
    )
}

/// An empty file that has no name and is kept in memory.
pub(in crate::archive) fn memory_file() -> io::Result<File> {
    Ok(memfd_create("member", MemfdFlags::CLOEXEC)?.into())
}

impl Originals {
    /// A small member is verified and handed over in memory. A large one is an object of its own.
    pub(in crate::archive) async fn locate_member(&self, entry: &Entry) -> Result<Original> {
        let (digest, size) = entry.digest.zip(entry.size()).ok_or_else(member_lost)?;
        let in_memory = |bytes: &[u8]| {
            let file = memory_file()?;
            file.write_all_at(bytes, 0)?;
            stat_of(&file).map(|stat| Original::InPlace(file, stat))
        };
        if size == 0 {
            return Ok(in_memory(&[])?);
        }
        for (container, packed) in self.catalogue.unpackings().locations(digest).await? {
            let key = StoreKey::pack(container, packed.pack);
            let Some(stored) = self.store.size(&key).await? else { continue };
            if packed.is_alone() && stored == size {
                return Ok(Original::Stored(key));
            }
            if !packed.is_alone() && stored >= packed.start + size {
                let bytes = self.read_range(&key, packed.start..packed.start + size).await?;
                if Digest::of(&bytes) == digest {
                    return Ok(in_memory(&bytes)?);
                }
            }
        }
        Err(member_lost().into())
    }

    /// The bytes of small members of one container, each given with its size, in the same order.
    pub(in crate::archive) async fn read_shared_packs(
        &self,
        container: Digest,
        members: &[(PackedBytes, u64)],
    ) -> Result<Vec<Bytes>> {
        let range =
            |index: usize| members[index].0.start..members[index].0.start + members[index].1;
        let mut order = Vec::from_iter((0..members.len()).filter(|&index| members[index].1 > 0));
        order.sort_unstable_by_key(|&index| (members[index].0.pack, range(index).start));
        let is_near = |&a: &usize, &b: &usize| {
            members[a].0.pack == members[b].0.pack && range(b).start <= range(a).end + MAX_GAP_BYTES
        };
        let mut result = vec![Bytes::new(); members.len()];
        for run in order.chunk_by(is_near) {
            let start = range(run[0]).start;
            let end = run.iter().map(|&index| range(index).end).max().unwrap_or(start);
            let key = StoreKey::pack(container, members[run[0]].0.pack);
            let bytes = self.read_range(&key, start..end).await?;
            for &index in run {
                let Range { start: from, end: to } = range(index);
                result[index] = bytes.slice((from - start) as usize..(to - start) as usize);
            }
        }
        Ok(result)
    }

    async fn read_range(&self, key: &StoreKey, range: Range<u64>) -> Result<Bytes> {
        let length = (range.end - range.start) as usize;
        let mut chunks = self.store.stream(key, range).await?;
        let mut bytes = Vec::with_capacity(length);
        while let Some(chunk) = chunks.try_next().await.context("cannot read the store")? {
            bytes.extend_from_slice(&chunk);
        }
        if bytes.len() == length { Ok(bytes.into()) } else { Err(member_lost().into()) }
    }
}
