//! Sets of positions. A folder and its descendants have consecutive positions, so a decision covers
//! one range.

use std::ops::RangeInclusive;

use crate::model::Position;

/// Sorted ranges of positions that neither overlap nor touch.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct PositionRanges(Vec<RangeInclusive<Position>>);

impl PositionRanges {
    pub fn contains(&self, position: Position) -> bool {
        let next = self.0.partition_point(|range| *range.end() < position);
        self.0.get(next).is_some_and(|range| range.contains(&position))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = RangeInclusive<Position>> + '_ {
        self.0.iter().cloned()
    }

    /// Those of its ranges that overlap `within`.
    pub(crate) fn overlapping(&self, within: &RangeInclusive<Position>) -> Self {
        let first = self.0.partition_point(|range| range.end() < within.start());
        let ranges = self.0[first..].iter().take_while(|range| range.start() <= within.end());
        Self(ranges.cloned().collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }
}

impl FromIterator<RangeInclusive<Position>> for PositionRanges {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<Position>>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_unstable_by_key(|range| *range.start());
        ranges.dedup_by(|next, previous| {
            let touches = *next.start() <= previous.end().saturating_add(1);
            if touches {
                *previous = *previous.start()..=*previous.end().max(next.end());
            }
            touches
        });
        Self(ranges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_and_adjacent_ranges_merge() {
        let ranges: PositionRanges = [12..=12, 3..=9, 4..=5, 10..=10].into_iter().collect();
        assert_eq!(ranges.iter().collect::<Vec<_>>(), [3..=10, 12..=12]);
        let members: Vec<_> = (0..14).filter(|&position| ranges.contains(position)).collect();
        assert_eq!(members, [3, 4, 5, 6, 7, 8, 9, 10, 12]);
    }

    #[test]
    fn the_overlapping_ranges_hold_the_same_positions_within_any_window() {
        let ranges: PositionRanges = [0..=0, 2..=4, 6..=6, 9..=12].into_iter().collect();
        for window in (0..14).flat_map(|start| (start..14).map(move |end| start..=end)) {
            let narrowed = ranges.overlapping(&window);
            assert!(window.into_iter().all(|at| narrowed.contains(at) == ranges.contains(at)));
        }
        assert_eq!(ranges.overlapping(&(4..=8)).len(), 2);
    }
}
