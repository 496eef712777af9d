//! Sets of positions. A folder and all that it holds are one run, so a decision is one span.

use std::ops::RangeInclusive;

use crate::model::Position;

/// Runs of positions that are sorted and do not touch.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Spans(Vec<RangeInclusive<Position>>);

impl Spans {
    pub fn contains(&self, position: Position) -> bool {
        let next = self.0.partition_point(|span| *span.end() < position);
        self.0.get(next).is_some_and(|span| span.contains(&position))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = RangeInclusive<Position>> + '_ {
        self.0.iter().cloned()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }
}

impl FromIterator<RangeInclusive<Position>> for Spans {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<Position>>>(spans: I) -> Self {
        let mut spans: Vec<_> = spans.into_iter().collect();
        spans.sort_unstable_by_key(|span| *span.start());
        spans.dedup_by(|next, kept| {
            let touches = *next.start() <= kept.end().saturating_add(1);
            if touches {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            touches
        });
        Self(spans)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_and_adjacent_spans_merge() {
        let spans: Spans = [12..=12, 3..=9, 4..=5, 10..=10].into_iter().collect();
        assert_eq!(spans.iter().collect::<Vec<_>>(), [3..=10, 12..=12]);
        let held: Vec<_> = (0..14).filter(|&position| spans.contains(position)).collect();
        assert_eq!(held, [3, 4, 5, 6, 7, 8, 9, 10, 12]);
    }
}
