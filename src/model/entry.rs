//! What a crawl observed at one path.

use super::{Checksums, Derivative, Digest, EntryId, Format, RawPath, Recipe, Timestamp, terms};

/// An entry's place in its version: a folder, then all that it holds, names in natural order.
/// The root is 0.
pub type Position = i32;

terms! {
    pub enum EntryKind {
        File = "file",
        Folder = "folder",
        Link = "link",
        Special = "special",
    }
}

terms! {
    /// Why an entry is catalogued but not shown.
    pub enum LeftOut {
        Clutter = "system clutter",
        Link = "link",
        Special = "special file",
        Unreadable = "unreadable",
        /// Part of a bag or transfer, beside its arrangement. Never public.
        Packaging = "transfer documentation",
        /// By a staff decision; a crawl never gives this reason.
        Excluded = "excluded",
    }
}

/// What the file system says of an entry. While all of it stays the same, so do the bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Stat {
    pub size: u64,
    pub modified: Timestamp,
    /// When the inode last changed. Unlike `modified`, no program can set it back.
    pub changed: Timestamp,
    pub inode: u64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub id: EntryId,
    pub position: Position,
    /// The position of the last entry inside a folder; for any other, its own.
    pub last: Position,
    /// `None` for the root and for the top of what lies beside the arrangement.
    pub parent: Option<Position>,
    pub path: RawPath,
    pub kind: EntryKind,
    /// `None` where even that could not be read.
    pub stat: Option<Stat>,
    /// Of a file that was read, as is `format`.
    pub digest: Option<Digest>,
    /// Those that the transfer's own manifests call for.
    pub checksums: Checksums,
    pub format: Option<Format>,
    /// What makes its preview; `None` when no renderer reads the format.
    pub recipe: Option<Recipe>,
    pub left_out: Option<LeftOut>,
}

impl Entry {
    /// An entry of which only the place and the kind are known yet.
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
        self.stat.map(|stat| stat.modified)
    }
}

/// An entry with what was made from its bytes.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub entry: Entry,
    /// A plain card where nothing was made.
    pub derivative: Derivative,
}
