//! The messages that a mailbox marks as deleted. They are left out until staff put them back.

use std::ops::RangeInclusive;

use super::PositionRanges;
use crate::model::{Position, RawPath};

/// One mailbox's folder of them.
#[derive(Debug, Clone)]
pub(crate) struct DeletedMail {
    pub path: RawPath,
    /// The folder, and all that is in it.
    pub positions: RangeInclusive<Position>,
}

impl DeletedMail {
    pub(super) fn has_any_in(&self, restored: &PositionRanges) -> bool {
        !restored.overlapping(&self.positions).is_empty()
    }

    pub(super) fn has_all_in(&self, restored: &PositionRanges) -> bool {
        let (folder, last) = self.positions.clone().into_inner();
        let holds_all =
            |it: RangeInclusive<Position>| it.contains(&(folder + 1)) && it.contains(&last);
        restored.overlapping(&self.positions).iter().any(holds_all)
    }
}
