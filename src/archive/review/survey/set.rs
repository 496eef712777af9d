//! Sets of positions as bits, so that a filter over 100,000 entries is 1,563 steps.

use std::ops::{BitAnd, BitOr, RangeInclusive, Sub};

use crate::{access::Spans, model::Position};

#[derive(Debug, Clone, Default)]
pub struct Set(Vec<u64>);

impl Set {
    pub fn insert(&mut self, position: Position) {
        self.insert_span(position..=position);
    }

    fn insert_span(&mut self, span: RangeInclusive<Position>) {
        for (word, mask) in masks(span) {
            if word >= self.0.len() {
                self.0.resize(word + 1, 0);
            }
            self.0[word] |= mask;
        }
    }

    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    pub fn contains(&self, position: Position) -> bool {
        usize::try_from(position).is_ok_and(|at| self.word(at / 64) >> (at % 64) & 1 == 1)
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    pub fn count_in(&self, span: RangeInclusive<Position>) -> u64 {
        masks(span).map(|(word, mask)| u64::from((self.word(word) & mask).count_ones())).sum()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Position> + '_ {
        self.within(0..=Position::MAX)
    }

    /// The members in `span`, in order.
    pub fn within(
        &self,
        span: RangeInclusive<Position>,
    ) -> impl DoubleEndedIterator<Item = Position> + '_ {
        let last = Position::try_from(self.0.len() * 64).unwrap_or(Position::MAX);
        let words = masks(*span.start()..=last.min(*span.end()));
        let words = words.map(|(word, mask)| (word, self.word(word) & mask));
        words.filter(|&(_, bits)| bits != 0).flat_map(|(word, bits)| {
            let held = (0..64).filter(move |bit| bits >> bit & 1 == 1);
            held.map(move |bit| word as Position * 64 + bit)
        })
    }

    /// The members whose place in `values` passes `test`.
    pub fn having<T>(&self, values: &[T], test: impl Fn(&T) -> bool) -> Self {
        let passing =
            |values: &[T]| values.iter().rfold(0, |bits, v| bits << 1 | u64::from(test(v)));
        let words = self.0.iter().zip(values.chunks(64));
        Self(
            words
                .map(|(&bits, values)| if bits == 0 { 0 } else { bits & passing(values) })
                .collect(),
        )
    }

    pub fn bytes(&self) -> u64 {
        8 * self.0.len() as u64
    }
}

/// Each word that `span` touches, with the bits that it covers there.
fn masks(span: RangeInclusive<Position>) -> impl DoubleEndedIterator<Item = (usize, u64)> {
    let (first, end) = (span.start().max(&0).cast_unsigned() as usize, i64::from(*span.end()) + 1);
    let end = usize::try_from(end).unwrap_or(0).max(first);
    (first / 64..end.div_ceil(64)).map(move |word| {
        let below = |at: usize| !u64::MAX.unbounded_shl(at.saturating_sub(word * 64) as u32);
        (word, below(end) & !below(first))
    })
}

impl FromIterator<Position> for Set {
    fn from_iter<I: IntoIterator<Item = Position>>(positions: I) -> Self {
        let mut set = Self::default();
        positions.into_iter().for_each(|position| set.insert(position));
        set
    }
}

impl From<RangeInclusive<Position>> for Set {
    fn from(span: RangeInclusive<Position>) -> Self {
        let mut set = Self::default();
        set.insert_span(span);
        set
    }
}

impl From<&Spans> for Set {
    fn from(spans: &Spans) -> Self {
        let mut set = Self::default();
        spans.iter().for_each(|span| set.insert_span(span));
        set
    }
}

impl BitAnd for &Set {
    type Output = Set;

    fn bitand(self, other: Self) -> Set {
        Set(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }
}

impl BitOr for &Set {
    type Output = Set;

    fn bitor(self, other: Self) -> Set {
        let (mut long, short) = if self.0.len() < other.0.len() {
            (other.clone(), self)
        } else {
            (self.clone(), other)
        };
        long.0.iter_mut().zip(&short.0).for_each(|(a, b)| *a |= b);
        long
    }
}

impl Sub for &Set {
    type Output = Set;

    fn sub(self, other: Self) -> Set {
        let mut rest = self.clone();
        rest.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= !b);
        rest
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::{collection::btree_set, prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn it_agrees_with_an_ordinary_set(
            a in btree_set(0..300, 0..80), b in btree_set(0..200, 0..80), first in -2..330, last in -2..330,
        ) {
            let (x, y) = (Set::from_iter(a.clone()), Set::from_iter(b.clone()));
            let plain = |set: Set| set.iter().collect::<BTreeSet<_>>();
            prop_assert_eq!(plain(&x & &y), &a & &b);
            prop_assert_eq!(plain(&x | &y), &a | &b);
            prop_assert_eq!(plain(&x - &y), &a - &b);
            let inside: BTreeSet<_> = a.iter().copied().filter(|n| (first..=last).contains(n)).collect();
            prop_assert!(x.within(first..=last).rev().eq(inside.iter().rev().copied()));
            prop_assert_eq!(x.count_in(first..=last), inside.len() as u64);
            prop_assert_eq!(plain(&x & &Set::from(first..=last)), inside.clone());
            let values: Vec<_> = (0..300).collect();
            prop_assert_eq!(plain(x.having(&values, |n| (first..=last).contains(n))), inside);
        }
    }
}
