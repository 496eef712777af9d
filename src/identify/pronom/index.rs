//! A prefilter that rules out nearly every signature cheaply, so that few are matched in full.

use std::collections::HashMap;

use memchr::memmem::Finder;

use super::{
    sequence::{Anchor, ByteSequence, Gap, Signature},
    window::ByteWindow,
};

/// Literal bytes that a signature requires, within a distance of one end of the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct RequiredLiteral<'a> {
    anchor: Anchor,
    distance: Gap,
    literal: &'a [u8],
}

/// Searches for one required literal, on behalf of all the signatures that share it.
#[derive(Debug)]
struct LiteralFilter {
    anchor: Anchor,
    distance: Gap,
    finder: Finder<'static>,
    signatures: Vec<usize>,
}

#[derive(Debug, Default)]
pub(super) struct SignatureIndex {
    /// Filters at a fixed offset from the start, by that offset and their first byte.
    fixed: Vec<(usize, Vec<Vec<LiteralFilter>>)>,
    /// Filters that search a range of offsets, or that count from the end.
    ranged: Vec<LiteralFilter>,
    /// Signatures with no usable literal, which are always candidates.
    unfiltered: Vec<usize>,
}

impl SignatureIndex {
    /// `window_bytes` is how much of each end of a file a window is sure to hold.
    pub(super) fn new<'a>(
        signatures: impl Iterator<Item = &'a Signature>,
        window_bytes: u64,
    ) -> Self {
        let mut index = Self::default();
        let mut by_literal: HashMap<RequiredLiteral<'_>, Vec<usize>> = HashMap::new();
        for (position, signature) in signatures.enumerate() {
            let literals = signature.sequences.iter().flat_map(required_literals);
            let usable = literals.filter(|required| required.extent() <= window_bytes);
            match usable.min_by_key(RequiredLiteral::cost) {
                Some(required) => by_literal.entry(required).or_default().push(position),
                None => index.unfiltered.push(position),
            }
        }
        let mut fixed: HashMap<usize, Vec<Vec<LiteralFilter>>> = HashMap::new();
        for (RequiredLiteral { anchor, distance, literal }, signatures) in by_literal {
            let filter = LiteralFilter {
                anchor,
                distance,
                finder: Finder::new(literal).into_owned(),
                signatures,
            };
            if anchor == Anchor::Start && distance.min == distance.max {
                let by_byte = fixed.entry(distance.min as usize).or_default();
                by_byte.resize_with(256, Vec::new);
                by_byte[usize::from(literal[0])].push(filter);
            } else {
                index.ranged.push(filter);
            }
        }
        index.fixed = fixed.into_iter().collect();
        index
    }

    /// The positions of the signatures that may match, in order.
    pub(super) fn candidates(&self, window: &ByteWindow<'_>) -> Vec<usize> {
        let fixed = self.fixed.iter().filter_map(|(offset, by_byte)| {
            window.head().get(*offset).map(|&byte| &by_byte[usize::from(byte)])
        });
        let filters = fixed.flatten().chain(&self.ranged).filter(|filter| filter.matches(window));
        let mut positions = self.unfiltered.clone();
        positions.extend(filters.flat_map(|filter| &filter.signatures));
        positions.sort_unstable();
        positions
    }
}

impl RequiredLiteral<'_> {
    fn extent(&self) -> u64 {
        self.distance.max.saturating_add(self.literal.len() as u64)
    }

    /// Estimates the cost of filtering by this literal. A narrow search is cheap, but a short
    /// literal gives many false positives.
    fn cost(&self) -> u64 {
        let offsets = self.distance.max - self.distance.min + 1;
        let false_positives = (offsets << 16) >> (6 * self.literal.len().min(8));
        let search =
            if offsets == 1 && self.anchor == Anchor::Start { 0 } else { 64 + offsets / 8 };
        (search + false_positives) * 16 - self.literal.len().min(15) as u64 * u64::from(search > 0)
    }
}

impl LiteralFilter {
    fn matches(&self, window: &ByteWindow<'_>) -> bool {
        let near = self.distance.min as usize;
        let far = self.distance.max as usize + self.finder.needle().len();
        let bytes = match self.anchor {
            Anchor::Start => window.head().get(near..far.min(window.head().len())),
            Anchor::End => {
                let len = window.tail().len();
                window.tail().get(len.saturating_sub(far)..len.saturating_sub(near))
            }
        };
        bytes.is_some_and(|bytes| self.finder.find(bytes).is_some())
    }
}

fn required_literals(sequence: &ByteSequence) -> impl Iterator<Item = RequiredLiteral<'_>> {
    let mut reached = Gap::NONE;
    sequence.steps.iter().filter_map(move |step| {
        let start = reached.plus(step.gap);
        let widths = || step.patterns.iter().map(|pattern| pattern.width() as u64);
        let width = Gap { min: widths().min()?, max: widths().max()? };
        reached = start.plus(width);
        let (offset, literal) = step.literal()?;
        let within_pattern = match sequence.anchor {
            Anchor::Start => offset as u64,
            Anchor::End => width.min - (offset + literal.len()) as u64,
        };
        let distance = start.plus(Gap { min: within_pattern, max: within_pattern });
        Some(RequiredLiteral { anchor: sequence.anchor, distance, literal })
    })
}
