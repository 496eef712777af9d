//! Hashes the bytes of members as they arrive, and writes them to the store. Small members share a
//! pack, since a durable write for each would cost far more than reading it.

use std::{
    collections::HashMap,
    fs::File,
    io::{Seek, Write},
    mem,
    path::PathBuf,
};

use anyhow::Result;
use sha2::{Digest as _, Sha256};
use tokio::runtime::Handle;

use super::tree::ReceivedBytes;
use crate::{
    model::{Digest, PackedBytes},
    store::{Store, StoreKey},
};

const PACK_BYTES: usize = 8 << 20;

/// It blocks, so it needs a thread of its own.
pub(super) struct PackWriter {
    store: Store,
    runtime: Handle,
    container: Digest,
    /// Where a large member waits until its digest is known.
    spool_dir: PathBuf,
    names: Vec<Digest>,
    /// The index of each pack that holds one large member.
    alone: HashMap<Digest, u32>,
    /// The pack that is being filled, and after `shared_length` the member that is arriving.
    buffer: Vec<u8>,
    shared_length: usize,
    /// Its index, and a hash of its members' digests.
    shared: Option<(u32, Sha256)>,
    spool: Option<File>,
    hasher: Sha256,
}

impl PackWriter {
    pub fn new(store: Store, container: Digest, spool_dir: PathBuf) -> Self {
        Self {
            store,
            runtime: Handle::current(),
            container,
            spool_dir,
            names: Vec::new(),
            alone: HashMap::new(),
            buffer: Vec::new(),
            shared_length: 0,
            shared: None,
            spool: None,
            hasher: Sha256::new(),
        }
    }

    /// Adds to the member that is arriving.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        if let Some(spool) = &mut self.spool {
            return Ok(spool.write_all(bytes)?);
        }
        self.buffer.extend_from_slice(bytes);
        if (self.buffer.len() - self.shared_length) as u64 > PackedBytes::MAX_SHARED_BYTES {
            let spool = self.spool.insert(tempfile::tempfile_in(&self.spool_dir)?);
            spool.write_all(&self.buffer[self.shared_length..])?;
            self.buffer.truncate(self.shared_length);
        }
        Ok(())
    }

    pub fn discard_member(&mut self) {
        self.buffer.truncate(self.shared_length);
        self.spool = None;
        self.hasher = Sha256::new();
    }

    pub fn end_member(&mut self) -> Result<ReceivedBytes> {
        let digest = Digest(mem::take(&mut self.hasher).finalize().into());
        if let Some(spool) = self.spool.take() {
            return Ok(ReceivedBytes { digest, pack: self.store_alone(digest, spool)?, start: 0 });
        }
        let (pack, digests) = self.shared.get_or_insert_with(|| {
            self.names.push(digest);
            (self.names.len() as u32 - 1, Sha256::new())
        });
        digests.update(digest.0);
        let bytes = ReceivedBytes { digest, pack: *pack, start: self.shared_length as u32 };
        self.shared_length = self.buffer.len();
        if self.shared_length >= PACK_BYTES {
            self.store_shared()?;
        }
        Ok(bytes)
    }

    /// Returns the name of each pack.
    pub fn finish(mut self) -> Result<Vec<Digest>> {
        self.discard_member();
        self.store_shared()?;
        Ok(self.names)
    }

    fn store_alone(&mut self, digest: Digest, mut spool: File) -> Result<u32> {
        if let Some(&index) = self.alone.get(&digest) {
            return Ok(index);
        }
        spool.rewind()?;
        let key = StoreKey::pack(self.container, digest);
        self.runtime.block_on(self.store.put_file(&key, spool, None))?;
        self.names.push(digest);
        Ok(*self.alone.entry(digest).or_insert(self.names.len() as u32 - 1))
    }

    /// A pack is named after what it holds, so unpacking again restores the same objects.
    fn store_shared(&mut self) -> Result<()> {
        let Some((index, digests)) = self.shared.take() else { return Ok(()) };
        let name = Digest(digests.finalize().into());
        self.names[index as usize] = name;
        self.shared_length = 0;
        let bytes = mem::take(&mut self.buffer).into();
        self.runtime.block_on(self.store.put(&StoreKey::pack(self.container, name), bytes))
    }
}
