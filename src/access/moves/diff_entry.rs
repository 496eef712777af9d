//! The input of move detection.

use crate::model::{Digest, RawPath, Timestamp, string_enum};

string_enum! {
    pub(crate) enum DiffEntryKind {
        File = "file",
        Folder = "folder",
        EmptyFolder = "empty folder",
    }
}

/// An entry that only one of two versions has, or a file whose bytes differ between them.
#[derive(Debug, Clone)]
pub(crate) struct DiffEntry {
    pub path: RawPath,
    pub entry_kind: DiffEntryKind,
    /// `None` for a file that could not be read.
    pub digest: Option<Digest>,
    /// What the copies of a mail message share.
    pub message_key: Option<Digest>,
    pub is_empty: bool,
    pub is_member: bool,
    /// `None` for a member of a container.
    pub inode: Option<u64>,
    pub modified: Timestamp,
    /// Whether the other version lacks the path.
    pub is_only_in_this_version: bool,
}

impl DiffEntry {
    /// An empty file's digest is weak evidence, so it counts only if the other version lacks the
    /// path.
    pub(super) fn matchable_digest(&self) -> Option<Digest> {
        self.digest.filter(|_| !self.is_empty || self.is_only_in_this_version)
    }

    /// A file system reuses a freed inode for the next new file, so the inode alone proves nothing.
    pub(super) fn inode_and_mtime(&self) -> Option<(u64, Timestamp)> {
        Some((self.inode?, self.modified))
    }
}
