//! The part of a file that signatures are matched against: all of it, or its two ends.

use std::{cell::RefCell, collections::HashMap, ops::RangeInclusive};

use memchr::memmem;

use super::pattern::Pattern;

#[derive(Debug)]
pub struct Window<'a> {
    head: &'a [u8],
    tail: &'a [u8],
    size: u64,
    /// Dozens of signatures look for the same text anywhere in a PDF. One search serves them all.
    searched: RefCell<HashMap<Vec<u8>, bool>>,
}

impl<'a> Window<'a> {
    /// The ends may overlap.
    pub fn new(head: &'a [u8], tail: &'a [u8], size: u64) -> Self {
        Self { head, tail, size, searched: RefCell::default() }
    }

    pub fn whole(bytes: &'a [u8]) -> Self {
        Self::new(bytes, bytes, bytes.len() as u64)
    }

    pub fn head(&self) -> &'a [u8] {
        self.head
    }

    pub fn tail(&self) -> &'a [u8] {
        self.tail
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn is_whole(&self) -> bool {
        self.head.len() as u64 == self.size
    }

    /// Each end, with its offset in the file.
    fn ends(&self) -> impl Iterator<Item = (u64, &'a [u8])> + use<'a> {
        let tail = (self.size - self.tail.len() as u64, self.tail);
        [(0, self.head), tail].into_iter().take(if self.is_whole() { 1 } else { 2 })
    }

    pub fn contains(&self, literal: &[u8]) -> bool {
        if let Some(&found) = self.searched.borrow().get(literal) {
            return found;
        }
        let found = self.ends().any(|(_, bytes)| memmem::find(bytes, literal).is_some());
        self.searched.borrow_mut().insert(literal.to_vec(), found);
        found
    }

    /// The offsets among `starts` at which `pattern` begins, the lowest first. One where the ends
    /// overlap comes twice.
    pub fn find<'p>(
        &self,
        pattern: &'p Pattern,
        starts: RangeInclusive<u64>,
    ) -> impl Iterator<Item = u64> + use<'a, 'p>
    where
        'a: 'p,
    {
        let (first, end) = (*starts.start(), starts.end().saturating_add(pattern.width() as u64));
        self.ends().flat_map(move |(base, bytes)| {
            let within = |at: u64| at.saturating_sub(base).min(bytes.len() as u64) as usize;
            let from = within(first);
            pattern.find_in(&bytes[from..within(end)]).map(move |at| base + (from + at) as u64)
        })
    }
}
