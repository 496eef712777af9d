//! The access and preservation copies in a version, and which file each is a copy of.

use std::ops::RangeInclusive;

use super::PositionRanges;
use crate::model::{CopyPurpose, EntryId, LeftOut, Position, RawPath};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct PackagedCopy {
    pub id: EntryId,
    pub path: RawPath,
    /// The copy, and its members if it is a container.
    pub positions: RangeInclusive<Position>,
    pub mime: Option<String>,
    pub purpose: CopyPurpose,
    /// Whether the transfer states a rule for it that its original does not have.
    pub has_own_rules: bool,
    pub original_path: RawPath,
    /// `None` if only an earlier version made it a copy. It is then listed as any other file.
    pub original: Option<LinkedOriginal>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LinkedOriginal {
    pub id: EntryId,
    pub position: Position,
    pub left_out: Option<LeftOut>,
}

impl PackagedCopy {
    pub(super) fn position(&self) -> Position {
        *self.positions.start()
    }
}

/// The copies in one version whose originals are in it too.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct PackagedCopies {
    /// In the order of their positions.
    copies: Vec<PackagedCopy>,
    /// The position of each original, with the index of its copy. Sorted.
    by_original: Vec<(Position, usize)>,
}

impl PackagedCopies {
    pub fn new(mut copies: Vec<PackagedCopy>) -> Self {
        copies.retain(|copy| copy.original.is_some());
        copies.sort_by_key(PackagedCopy::position);
        let pair = |(index, copy): (usize, &PackagedCopy)| Some((copy.original?.position, index));
        let mut by_original: Vec<_> = copies.iter().enumerate().filter_map(pair).collect();
        by_original.sort_unstable();
        Self { copies, by_original }
    }

    pub fn iter(&self) -> impl Iterator<Item = &PackagedCopy> {
        self.copies.iter()
    }

    pub fn positions(&self) -> PositionRanges {
        self.iter().map(|copy| copy.positions.clone()).collect()
    }

    /// The copy at `position`, if that is one.
    pub fn at(&self, position: Position) -> Option<&PackagedCopy> {
        self.copies.get(self.copies.binary_search_by_key(&position, PackagedCopy::position).ok()?)
    }

    pub(super) fn of(&self, original: Position) -> impl Iterator<Item = &PackagedCopy> {
        let first = self.by_original.partition_point(|pair| pair.0 < original);
        let pairs = self.by_original[first..].iter().take_while(move |pair| pair.0 == original);
        pairs.map(|pair| &self.copies[pair.1])
    }
}
