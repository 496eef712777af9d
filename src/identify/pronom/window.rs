//! The bytes of a file that signatures are matched against: all of them, or a head and a tail.

use std::{cell::RefCell, collections::HashMap, ops::RangeInclusive};

use memchr::memmem;

use super::pattern::BytePattern;

#[derive(Debug)]
pub(crate) struct ByteWindow<'a> {
    head: &'a [u8],
    tail: &'a [u8],
    size: u64,
    /// Caches `contains`: dozens of signatures look for the same text anywhere in a PDF.
    search_cache: RefCell<HashMap<Vec<u8>, bool>>,
}

impl<'a> ByteWindow<'a> {
    /// The ends may overlap.
    pub(crate) fn new(head: &'a [u8], tail: &'a [u8], size: u64) -> Self {
        Self { head, tail, size, search_cache: RefCell::default() }
    }

    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self::new(bytes, bytes, bytes.len() as u64)
    }

    pub(crate) fn head(&self) -> &'a [u8] {
        self.head
    }

    pub(crate) fn tail(&self) -> &'a [u8] {
        self.tail
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.head.len() as u64 == self.size
    }

    /// Each end, with its offset in the file.
    fn ends(&self) -> impl Iterator<Item = (u64, &'a [u8])> + use<'a> {
        let tail = (self.size - self.tail.len() as u64, self.tail);
        [(0, self.head), tail].into_iter().take(if self.is_whole() { 1 } else { 2 })
    }

    pub(crate) fn contains(&self, literal: &[u8]) -> bool {
        if let Some(&is_present) = self.search_cache.borrow().get(literal) {
            return is_present;
        }
        let is_present = self.ends().any(|(_, bytes)| memmem::find(bytes, literal).is_some());
        self.search_cache.borrow_mut().insert(literal.to_vec(), is_present);
        is_present
    }

    /// The offsets among `starts` at which `pattern` begins, the lowest first. An offset that is in
    /// both the head and the tail is returned twice.
    pub(super) fn find<'p>(
        &self,
        pattern: &'p BytePattern,
        starts: RangeInclusive<u64>,
    ) -> impl Iterator<Item = u64> + use<'a, 'p>
    where
        'a: 'p,
    {
        let first = *starts.start();
        let end = starts.end().saturating_add(pattern.width() as u64);
        self.ends().flat_map(move |(base, bytes)| {
            let clamp = |offset: u64| offset.saturating_sub(base).min(bytes.len() as u64) as usize;
            let from = clamp(first);
            pattern
                .find_in(&bytes[from..clamp(end)])
                .map(move |offset| base + (from + offset) as u64)
        })
    }
}
