//! The output of move detection.

use super::DiffEntryKind;
use crate::model::{Digest, RawPath, string_enum};

string_enum! {
    pub(crate) enum PathChangeKind {
        Added = "added",
        Removed = "removed",
        Moved = "moved",
        /// The old path still exists with other bytes, and its former bytes are at the new path.
        Displaced = "displaced",
        /// Most of a folder went into one that has other content too, so its rules are not
        /// propagated.
        Merged = "merged",
    }
}

/// What happened to a path between one version and the next.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct PathChange {
    pub kind: PathChangeKind,
    pub entry_kind: DiffEntryKind,
    /// For an addition, the entry that it may have come from.
    pub old: Option<RawPath>,
    pub new: Option<RawPath>,
    /// Set for a file that moved with its bytes unchanged.
    pub digest: Option<Digest>,
}

impl PathChange {
    /// Both paths of an entry that was moved, displaced or merged.
    pub fn old_and_new(&self) -> Option<(&RawPath, &RawPath)> {
        self.old.as_ref().zip(self.new.as_ref()).filter(|_| self.kind != PathChangeKind::Added)
    }

    pub fn reversed(&self) -> Self {
        Self { old: self.new.clone(), new: self.old.clone(), ..self.clone() }
    }
}
