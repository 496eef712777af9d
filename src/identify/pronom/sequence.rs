//! Matches a sequence of patterns with gaps between them, measured from one end of a file.
//!
//! Matching carries the set of positions reached so far from one step to the next. It never
//! backtracks, so no file can make it take more than one pass for each pattern.

use super::{pattern::BytePattern, window::ByteWindow};

/// How many positions one pattern may reach. Only a highly repetitive file has more.
const MAX_POSITIONS: usize = 16 * 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Anchor {
    Start,
    End,
}

/// An inclusive range of distances, in bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Gap {
    pub(super) min: u64,
    pub(super) max: u64,
}

impl Gap {
    pub(super) const NONE: Self = Self { min: 0, max: 0 };
    pub(super) const ANY: Self = Self { min: 0, max: u64::MAX };

    pub(super) fn plus(self, other: Self) -> Self {
        let min = self.min.saturating_add(other.min);
        Self { min, max: self.max.saturating_add(other.max) }
    }

    pub(super) fn is_unbounded(self) -> bool {
        self.max == u64::MAX
    }
}

/// A gap, then any one of some patterns.
#[derive(Debug, Clone)]
pub(super) struct SequenceStep {
    pub(super) gap: Gap,
    pub(super) patterns: Vec<BytePattern>,
}

impl SequenceStep {
    /// Literal bytes that this step requires, and their offset in its pattern.
    pub(super) fn literal(&self) -> Option<(usize, &[u8])> {
        if let [only] = self.patterns.as_slice() { only.literal() } else { None }
    }
}

#[derive(Debug, Clone)]
pub(super) struct ByteSequence {
    pub(super) anchor: Anchor,
    /// Nearest to the anchor first.
    pub(super) steps: Vec<SequenceStep>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum MatchResult {
    /// With the offset in the file of the first step.
    Found(u64),
    /// Not in the window, but it could be in the rest of the file.
    Undecided,
    Absent,
}

impl ByteSequence {
    pub(super) fn find(&self, window: &ByteWindow<'_>) -> MatchResult {
        let mut positions = vec![0];
        let mut first = None;
        let mut is_floating = false;
        for (index, step) in self.steps.iter().enumerate() {
            if step.gap.is_unbounded() && !is_floating {
                is_floating = true;
                let mut literals = self.steps[index..].iter().filter_map(SequenceStep::literal);
                if literals.any(|(_, literal)| literal.len() > 3 && !window.contains(literal)) {
                    positions.clear();
                }
            }
            // Before an unbounded gap, the nearest position reaches all that a further one does.
            let needs_all = self.steps.get(index + 1).is_some_and(|next| !next.gap.is_unbounded());
            let (reached, offset) = self.advance(window, &positions, step, needs_all);
            if reached.is_empty() {
                let is_undecided = is_floating && !window.is_whole();
                return if is_undecided { MatchResult::Undecided } else { MatchResult::Absent };
            }
            positions = reached;
            first = first.or(offset);
        }
        first.map_or(MatchResult::Absent, MatchResult::Found)
    }

    /// The sorted distances from the anchor at which `step` can end when it follows one of
    /// `positions`, and the lowest offset in the file at which it was found.
    fn advance(
        &self,
        window: &ByteWindow<'_>,
        positions: &[u64],
        step: &SequenceStep,
        needs_all: bool,
    ) -> (Vec<u64>, Option<u64>) {
        let size = window.size();
        let limit = if needs_all || self.anchor == Anchor::End { MAX_POSITIONS } else { 1 };
        let spans = reachable_spans(positions, step.gap);
        let mut reached = Vec::new();
        let mut lowest: Option<u64> = None;
        for pattern in &step.patterns {
            let width = pattern.width() as u64;
            let starts = spans.iter().filter_map(|span| match self.anchor {
                Anchor::Start => Some(span.min..=span.max),
                Anchor::End => {
                    let last = size.checked_sub(width)?;
                    Some(last.saturating_sub(span.max)..=last.checked_sub(span.min)?)
                }
            });
            for start in starts.flat_map(|starts| window.find(pattern, starts)).take(limit) {
                lowest = Some(lowest.map_or(start, |lowest| lowest.min(start)));
                reached.push(match self.anchor {
                    Anchor::Start => start + width,
                    Anchor::End => size - start,
                });
            }
        }
        reached.sort_unstable();
        reached.dedup();
        (reached, lowest)
    }
}

/// The distances that lie `gap` beyond any of the sorted `positions`, with overlaps merged.
fn reachable_spans(positions: &[u64], gap: Gap) -> Vec<Gap> {
    let mut spans: Vec<Gap> = Vec::new();
    for &position in positions {
        let span = gap.plus(Gap { min: position, max: position });
        match spans.last_mut() {
            Some(last) if span.min <= last.max.saturating_add(1) => last.max = span.max,
            _ => spans.push(span),
        }
    }
    spans
}

/// Sequences that must all be found.
#[derive(Debug, Clone)]
pub(super) struct Signature {
    pub(super) sequences: Vec<ByteSequence>,
}

impl Signature {
    /// Sorts the anchored sequences first, since they are the quickest to rule out.
    pub(super) fn new(mut sequences: Vec<ByteSequence>) -> Self {
        sequences.sort_by_key(|sequence| sequence.steps.first().map(|step| step.gap.max));
        Self { sequences }
    }

    pub(super) fn find(&self, window: &ByteWindow<'_>) -> MatchResult {
        let mut result = None;
        for sequence in &self.sequences {
            result = Some(match (result, sequence.find(window)) {
                (_, MatchResult::Absent) => return MatchResult::Absent,
                (Some(MatchResult::Found(one)), MatchResult::Found(other)) => {
                    MatchResult::Found(one.min(other))
                }
                (None, found @ MatchResult::Found(_)) => found,
                _ => MatchResult::Undecided,
            });
        }
        result.unwrap_or(MatchResult::Absent)
    }

    /// How many bytes it checks. Of two matches, the one that checked more is more specific.
    pub(super) fn weight(&self) -> usize {
        let steps = self.sequences.iter().flat_map(|sequence| &sequence.steps);
        steps.filter_map(|step| step.patterns.iter().map(BytePattern::width).min()).sum()
    }
}
