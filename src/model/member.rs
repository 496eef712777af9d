//! What was found inside a container, before it has a place in any version.

use super::{Digest, EntryKind, Failure, Position, RawPath};

/// One file or folder of a container.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Member {
    /// As an entry's, with the container as the root.
    pub position: Position,
    pub last: Position,
    pub parent: Position,
    pub path: RawPath,
    pub kind: EntryKind,
    pub size: u64,
    /// In seconds since 1970.
    pub modified: Option<i64>,
    /// `None` unless it is a file that could be read.
    pub bytes: Option<PackedBytes>,
}

/// Where the store has a member's bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct PackedBytes {
    pub digest: Digest,
    /// Names one of the container's objects. A member that has one to itself names it.
    pub pack: Digest,
    pub start: u64,
}

impl PackedBytes {
    /// A member up to this size shares its pack with others, and is read through memory.
    pub(crate) const MAX_SHARED_BYTES: u64 = 256 << 10;

    pub(crate) fn is_alone(&self) -> bool {
        self.pack == self.digest
    }
}

/// What a container holds that did not become members.
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct NotUnpacked {
    pub failure: Option<Failure>,
    /// Each item completes "Not read: …".
    pub unread: Vec<String>,
}

impl NotUnpacked {
    pub(crate) fn is_empty(&self) -> bool {
        self.failure.is_none() && self.unread.is_empty()
    }
}

impl From<Failure> for NotUnpacked {
    fn from(failure: Failure) -> Self {
        Self { failure: Some(failure), unread: Vec::new() }
    }
}
