//! Patterns in a row, with gaps between them, measured from one end of a file.
//!
//! Matching carries the set of places reached so far from one step to the next. It never goes
//! back, so no file can make it take more than one pass for each pattern.

use super::{pattern::Pattern, window::Window};

/// How many places one pattern may reach. Only a file of endless repeats has more.
const MOST_PLACES: usize = 16 * 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Anchor {
    Start,
    End,
}

/// How many bytes may lie between two things.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Gap {
    pub least: u64,
    pub most: u64,
}

impl Gap {
    pub const NONE: Self = Self { least: 0, most: 0 };
    pub const ANY: Self = Self { least: 0, most: u64::MAX };

    pub fn plus(self, other: Self) -> Self {
        let least = self.least.saturating_add(other.least);
        Self { least, most: self.most.saturating_add(other.most) }
    }

    pub fn is_open(self) -> bool {
        self.most == u64::MAX
    }
}

/// A gap, then any one of some patterns.
#[derive(Debug, Clone)]
pub struct Step {
    pub gap: Gap,
    pub patterns: Vec<Pattern>,
}

impl Step {
    /// Exact bytes without which this step cannot match, and their offset in its pattern.
    pub fn literal(&self) -> Option<(usize, &[u8])> {
        if let [only] = self.patterns.as_slice() { only.literal() } else { None }
    }
}

#[derive(Debug, Clone)]
pub struct Sequence {
    pub anchor: Anchor,
    /// Nearest to the anchor first.
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// With the offset in the file of the first step.
    Found(u64),
    /// What is missing could lie anywhere, so also in the part of the file that was not seen.
    Unseen,
    Absent,
}

impl Sequence {
    pub fn find(&self, window: &Window<'_>) -> Verdict {
        let mut places = vec![0];
        let mut first = None;
        let mut is_floating = false;
        for (index, step) in self.steps.iter().enumerate() {
            if step.gap.is_open() && !is_floating {
                is_floating = true;
                let mut literals = self.steps[index..].iter().filter_map(Step::literal);
                if literals.any(|(_, literal)| literal.len() > 3 && !window.contains(literal)) {
                    places.clear();
                }
            }
            // Before an open gap, the nearest place reaches all that a further one does.
            let needs_all = self.steps.get(index + 1).is_some_and(|next| !next.gap.is_open());
            let (reached, offset) = self.advance(window, &places, step, needs_all);
            if reached.is_empty() {
                let is_unseen = is_floating && !window.is_whole();
                return if is_unseen { Verdict::Unseen } else { Verdict::Absent };
            }
            places = reached;
            first = first.or(offset);
        }
        first.map_or(Verdict::Absent, Verdict::Found)
    }

    /// The sorted distances from the anchor at which `step` can end when it follows one of
    /// `places`, and the lowest offset in the file at which it was found.
    fn advance(
        &self,
        window: &Window<'_>,
        places: &[u64],
        step: &Step,
        needs_all: bool,
    ) -> (Vec<u64>, Option<u64>) {
        let size = window.size();
        let limit = if needs_all || self.anchor == Anchor::End { MOST_PLACES } else { 1 };
        let spans = spans(places, step.gap);
        let (mut reached, mut lowest) = (Vec::new(), None::<u64>);
        for pattern in &step.patterns {
            let width = pattern.width() as u64;
            let starts = spans.iter().filter_map(|span| match self.anchor {
                Anchor::Start => Some(span.least..=span.most),
                Anchor::End => {
                    let last = size.checked_sub(width)?;
                    Some(last.saturating_sub(span.most)..=last.checked_sub(span.least)?)
                }
            });
            for at in starts.flat_map(|starts| window.find(pattern, starts)).take(limit) {
                lowest = Some(lowest.map_or(at, |lowest| lowest.min(at)));
                reached.push(if self.anchor == Anchor::Start { at + width } else { size - at });
            }
        }
        reached.sort_unstable();
        reached.dedup();
        (reached, lowest)
    }
}

/// The distances that lie `gap` beyond any of the sorted `places`, with overlaps joined.
fn spans(places: &[u64], gap: Gap) -> Vec<Gap> {
    let mut spans: Vec<Gap> = Vec::new();
    for &place in places {
        let span = gap.plus(Gap { least: place, most: place });
        match spans.last_mut() {
            Some(last) if span.least <= last.most.saturating_add(1) => last.most = span.most,
            _ => spans.push(span),
        }
    }
    spans
}

/// Sequences that must all be found.
#[derive(Debug, Clone)]
pub struct Signature(pub Vec<Sequence>);

impl Signature {
    /// Puts first the sequences that are tied to an end, which are the quickest to rule out.
    pub fn new(mut sequences: Vec<Sequence>) -> Self {
        sequences.sort_by_key(|sequence| sequence.steps.first().map(|step| step.gap.most));
        Self(sequences)
    }

    pub fn find(&self, window: &Window<'_>) -> Verdict {
        let mut verdict = None;
        for sequence in &self.0 {
            verdict = Some(match (verdict, sequence.find(window)) {
                (_, Verdict::Absent) => return Verdict::Absent,
                (Some(Verdict::Found(one)), Verdict::Found(other)) => {
                    Verdict::Found(one.min(other))
                }
                (None, found @ Verdict::Found(_)) => found,
                _ => Verdict::Unseen,
            });
        }
        verdict.unwrap_or(Verdict::Absent)
    }

    /// How many bytes it checks. Of two matches, the one that checked more says more.
    pub fn weight(&self) -> usize {
        let steps = self.0.iter().flat_map(|sequence| &sequence.steps);
        steps.filter_map(|step| step.patterns.iter().map(Pattern::width).min()).sum()
    }
}
