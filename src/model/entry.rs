//! What a crawl observed at one path.

use super::{
    Checksums, Derivative, Digest, EntryId, Format, RawPath, Recipe, Timestamp, string_enum,
};

/// An entry's index in a pre-order walk of its version, with names in natural order. The root is 0.
pub type Position = i32;

string_enum! {
    pub enum EntryKind {
        File = "file",
        Folder = "folder",
        Link = "link",
        Special = "special",
    }
}

string_enum! {
    /// Why an entry is catalogued but not shown.
    pub enum LeftOut {
        Clutter = "system clutter",
        Link = "link",
        Special = "special file",
        Unreadable = "unreadable",
        /// Part of a bag or transfer that is outside its arrangement. Never public.
        Packaging = "transfer documentation",
        /// By a staff decision; a crawl never gives this reason.
        Excluded = "excluded",
    }
}

/// File system metadata. While it is unchanged, the bytes are taken to be unchanged.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Stat {
    pub size: u64,
    pub modified: Timestamp,
    /// When the inode last changed. Unlike `modified`, no program can set it back.
    pub changed: Timestamp,
    pub inode: u64,
}

impl Stat {
    /// A member has no inode, and so no change time.
    pub(crate) fn of_member(size: u64, modified: Option<i64>) -> Self {
        let modified =
            modified.map_or(Timestamp::UNKNOWN, |seconds| Timestamp { seconds, nanos: 0 });
        Self { size, modified, changed: Timestamp::UNKNOWN, inode: 0 }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub id: EntryId,
    pub position: Position,
    /// For a folder or a container, the position of its last descendant. Otherwise the same as
    /// `position`.
    pub last: Position,
    /// `None` for the root, and for top-level entries outside the arrangement.
    pub parent: Option<Position>,
    pub path: RawPath,
    pub kind: EntryKind,
    /// `None` if the metadata could not be read.
    pub stat: Option<Stat>,
    /// Set only for a file that was read, as is `format`.
    pub digest: Option<Digest>,
    /// One for each algorithm that the transfer's manifests use.
    pub checksums: Checksums,
    pub format: Option<Format>,
    /// The renderer of its preview; `None` when no renderer reads the format.
    pub recipe: Option<Recipe>,
    pub left_out: Option<LeftOut>,
}

impl Entry {
    /// An entry with only its identity, position and kind filled in.
    pub fn new(id: EntryId, position: Position, path: RawPath, kind: EntryKind) -> Self {
        Self {
            id,
            position,
            last: position,
            parent: None,
            path,
            kind,
            stat: None,
            digest: None,
            checksums: Checksums::new(),
            format: None,
            recipe: None,
            left_out: None,
        }
    }

    /// The size of a file in bytes.
    pub fn size(&self) -> Option<u64> {
        self.stat.filter(|_| self.kind == EntryKind::File).map(|stat| stat.size)
    }

    pub fn modified(&self) -> Option<Timestamp> {
        self.stat?.modified.known()
    }

    /// Whether it lies inside a container, and not in the source itself.
    pub(crate) fn is_member(&self) -> bool {
        self.stat.is_some_and(|stat| stat.changed == Timestamp::UNKNOWN)
    }

    /// Whether it is, or lies in, a mailbox's folder of deleted messages. That is left out as clutter
    /// is, but it is read like any mail, and its mailbox's original is withheld with it.
    pub(crate) fn is_deleted_mail(&self) -> bool {
        self.left_out == Some(LeftOut::Clutter)
            && self.is_member()
            && self.path.has_deleted_mail_folder()
    }

    /// Whether it is a file with entries inside it.
    pub(crate) fn has_members(&self) -> bool {
        self.kind == EntryKind::File && self.last > self.position
    }
}

/// An entry with what was made from its bytes.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub entry: Entry,
    /// The default, a card, if nothing was rendered.
    pub derivative: Derivative,
}
