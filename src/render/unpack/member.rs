//! What an unpacker says about each member, and where it sends it.

use std::io::Read;

use serde::{Deserialize, Serialize};

use crate::model::{EntryKind, Failure};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MemberHeader {
    /// The names of its folders and its own, in UTF-8 if their encoding is known. Any bytes will do:
    /// the parent process escapes them, numbers repeated names and adds the folders that are implied.
    pub path: Vec<Vec<u8>>,
    pub kind: EntryKind,
    /// What the container declares. Only listings and limits use it.
    pub size: Option<u64>,
    /// In seconds since 1970. A time without a zone is taken as UTC.
    pub modified: Option<i64>,
    /// Members that have one come first in their folder, lowest first. The rest are sorted by name.
    pub rank: Option<i64>,
}

impl MemberHeader {
    pub(crate) fn new(kind: EntryKind, path: Vec<Vec<u8>>) -> Self {
        Self { path, kind, size: None, modified: None, rank: None }
    }

    /// For a `path` with slashes between its names.
    pub(crate) fn at(kind: EntryKind, path: &[u8]) -> Self {
        Self::new(kind, path.split(|&byte| byte == b'/').map(<[u8]>::to_vec).collect())
    }
}

/// Receives the members of one container. An error from it is a limit, and ends the unpacking.
pub(crate) trait MemberSink {
    /// False for a listing. It reads no member, so an unpacker may pass [`std::io::empty`].
    fn wants_bytes(&self) -> bool;

    /// `bytes` is read only for a file. If reading fails, that member alone is recorded as damaged.
    fn add(&mut self, member: MemberHeader, bytes: &mut dyn Read) -> Result<(), Failure>;

    /// For a member whose name is known but whose bytes cannot be had, such as an encrypted one.
    fn add_unreadable(&mut self, member: MemberHeader, why: Failure) -> Result<(), Failure>;

    /// Records what the container holds besides its members. `what` completes "Not read: …".
    fn mark_unread(&mut self, what: &str) -> Result<(), Failure>;

    /// Text that the container has about itself, such as a label. A listing has it screened.
    fn add_property(&mut self, _text: &str) {}

    /// For a container that is a mail message: what all its copies share, however they are stored.
    fn set_message_key(&mut self, _key: &str) -> Result<(), Failure> {
        Ok(())
    }
}
