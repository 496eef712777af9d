//! Rules out nearly every signature with one look at a file, so that few are matched in full.

use std::collections::HashMap;

use memchr::memmem::Finder;

use super::{
    sequence::{Anchor, Gap, Sequence, Signature},
    window::Window,
};

/// Exact bytes that a signature needs, within a distance of one end of the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Clue<'a> {
    anchor: Anchor,
    distance: Gap,
    literal: &'a [u8],
}

/// A clue, and the signatures that share it.
#[derive(Debug)]
struct Lead {
    anchor: Anchor,
    distance: Gap,
    finder: Finder<'static>,
    signatures: Vec<usize>,
}

#[derive(Debug, Default)]
pub struct Index {
    /// Leads at a fixed offset from the start, by that offset and their first byte.
    fixed: Vec<(usize, Vec<Vec<Lead>>)>,
    ranging: Vec<Lead>,
    clueless: Vec<usize>,
}

impl Index {
    /// `reach` is how much of each end a window holds at least.
    pub fn new<'a>(signatures: impl Iterator<Item = &'a Signature>, reach: u64) -> Self {
        let mut index = Self::default();
        let mut shared: HashMap<Clue<'_>, Vec<usize>> = HashMap::new();
        for (number, signature) in signatures.enumerate() {
            let clues = signature.0.iter().flat_map(clues);
            let usable = clues.filter(|clue| clue.extent() <= reach);
            match usable.min_by_key(Clue::cost) {
                Some(clue) => shared.entry(clue).or_default().push(number),
                None => index.clueless.push(number),
            }
        }
        let mut fixed: HashMap<usize, Vec<Vec<Lead>>> = HashMap::new();
        for (Clue { anchor, distance, literal }, signatures) in shared {
            let lead =
                Lead { anchor, distance, finder: Finder::new(literal).into_owned(), signatures };
            if anchor == Anchor::Start && distance.least == distance.most {
                let by_byte = fixed.entry(distance.least as usize).or_default();
                by_byte.resize_with(256, Vec::new);
                by_byte[usize::from(literal[0])].push(lead);
            } else {
                index.ranging.push(lead);
            }
        }
        index.fixed = fixed.into_iter().collect();
        index
    }

    /// The numbers of the signatures that may match, in order.
    pub fn candidates(&self, window: &Window<'_>) -> Vec<usize> {
        let fixed = self.fixed.iter().filter_map(|(offset, by_byte)| {
            window.head().get(*offset).map(|&byte| &by_byte[usize::from(byte)])
        });
        let leads = fixed.flatten().chain(&self.ranging).filter(|lead| lead.is_in(window));
        let mut numbers = self.clueless.clone();
        numbers.extend(leads.flat_map(|lead| &lead.signatures));
        numbers.sort_unstable();
        numbers
    }
}

impl Clue<'_> {
    fn extent(&self) -> u64 {
        self.distance.most.saturating_add(self.literal.len() as u64)
    }

    /// A narrow search is cheap, but a short literal lets many files through.
    fn cost(&self) -> u64 {
        let places = self.distance.most - self.distance.least + 1;
        let false_alarms = (places << 16) >> (6 * self.literal.len().min(8));
        let search = if places == 1 && self.anchor == Anchor::Start { 0 } else { 64 + places / 8 };
        (search + false_alarms) * 16 - self.literal.len().min(15) as u64 * u64::from(search > 0)
    }
}

impl Lead {
    fn is_in(&self, window: &Window<'_>) -> bool {
        let near = self.distance.least as usize;
        let far = self.distance.most as usize + self.finder.needle().len();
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

fn clues(sequence: &Sequence) -> impl Iterator<Item = Clue<'_>> {
    let mut reached = Gap::NONE;
    sequence.steps.iter().filter_map(move |step| {
        let start = reached.plus(step.gap);
        let widths = || step.patterns.iter().map(|pattern| pattern.width() as u64);
        let width = Gap { least: widths().min()?, most: widths().max()? };
        reached = start.plus(width);
        let (offset, literal) = step.literal()?;
        let inside = match sequence.anchor {
            Anchor::Start => offset as u64,
            Anchor::End => width.least - (offset + literal.len()) as u64,
        };
        let distance = start.plus(Gap { least: inside, most: inside });
        Some(Clue { anchor: sequence.anchor, distance, literal })
    })
}
