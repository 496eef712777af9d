//! Keeps the members of a container: their bytes in the store, and their tree in memory.

use anyhow::Result;
use sha2::{Digest as _, Sha256};

use super::{packs::PackWriter, receiver::MemberWriter, tree::MemberTree};
use crate::{model::EntryKind, render::unpack::member::MemberHeader};

/// A size that a container only declares must still fit in sums.
const MAX_DECLARED_BYTES: u64 = 1 << 44;

pub(super) struct StoredMembers {
    pub packs: PackWriter,
    pub tree: MemberTree,
    /// Of every header and digest.
    pub fingerprint: Sha256,
}

impl StoredMembers {
    pub fn new(packs: PackWriter) -> Self {
        Self { packs, tree: MemberTree::new(), fingerprint: Sha256::new() }
    }
}

impl MemberWriter for StoredMembers {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.packs.write(bytes)
    }

    fn end(&mut self, header: &MemberHeader, size: u64, is_whole: bool) -> Result<()> {
        let has_bytes = is_whole && header.kind == EntryKind::File;
        let bytes = has_bytes.then(|| self.packs.end_member()).transpose()?;
        self.packs.discard_member();
        self.fingerprint.update(serde_json::to_vec(header)?);
        self.fingerprint.update(bytes.map(|it| it.digest.0).unwrap_or_default());
        self.tree.add(header, size.min(MAX_DECLARED_BYTES), bytes);
        Ok(())
    }

    fn extent(&self) -> (u32, u64) {
        (self.tree.len(), self.tree.path_bytes)
    }
}
