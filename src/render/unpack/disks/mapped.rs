//! A region whose bytes are scattered through another, and may be compressed or absent: a virtual
//! disk, or a fragmented file.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    io::Result,
    rc::Rc,
};

use super::{
    codecs::Codec,
    error::{damaged, ensure, in_another_file},
    fields::{Fields, checked_size},
    region::{Region, Source},
};

const MAX_RUNS: usize = 2_000_000;
const MAX_CHUNK_BYTES: u64 = 16 << 20;
const CACHED_CHUNKS: usize = 8;
const PAGE_BYTES: u64 = 1 << 15;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Zeros,
    At(u64),
    /// At most `length` bytes at `offset`, which decode to the whole run.
    Encoded {
        codec: Codec,
        offset: u64,
        length: u64,
    },
    /// In a parent disk, or in another segment.
    AnotherFile,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    pub start: u64,
    pub length: u64,
    pub place: Place,
}

impl Run {
    pub(super) fn contains(&self, offset: u64) -> bool {
        offset >= self.start && offset - self.start < self.length
    }
}

/// `locate` gives the run that holds an offset.
pub(super) fn by_offset(
    base: &Region,
    size: u64,
    locate: impl Fn(u64) -> Result<Run> + 'static,
) -> Region {
    let base = base.clone();
    Region::new(Mapped { base, locate, last: Cell::new(None), chunks: RefCell::default() }, size)
}

/// `locate` gives the place of a block, by its number.
pub(super) fn by_block(
    base: &Region,
    size: u64,
    length: u64,
    locate: impl Fn(u64) -> Result<Place> + 'static,
) -> Region {
    by_offset(base, size, move |offset| {
        Ok(Run { start: offset - offset % length, length, place: locate(offset / length)? })
    })
}

/// For a table that is read a few bytes at a time.
pub(super) fn cached(base: &Region) -> Region {
    by_block(base, base.size(), PAGE_BYTES, |page| {
        Ok(Place::Encoded { codec: Codec::None, offset: page * PAGE_BYTES, length: PAGE_BYTES })
    })
}

/// Runs that follow one another from offset 0.
#[derive(Default, Clone)]
pub(super) struct Runs(Vec<Run>);

impl Runs {
    pub(super) fn end(&self) -> u64 {
        self.0.last().map_or(0, |run| run.start + run.length)
    }

    pub(super) fn push(&mut self, length: u64, place: Place) -> Result<()> {
        let start = self.end();
        checked_size(start.saturating_add(length))?;
        let continues = |last: &Run| match (last.place, place) {
            (Place::At(before), Place::At(offset)) => before + last.length == offset,
            (before, place) => before == Place::Zeros && place == Place::Zeros,
        };
        match self.0.last_mut() {
            _ if length == 0 => {}
            Some(last) if continues(last) => last.length += length,
            _ => self.0.push(Run { start, length, place }),
        }
        ensure(self.0.len() <= MAX_RUNS, "it is in too many pieces")
    }

    /// Leaves a hole up to `start`.
    pub(super) fn skip_to(&mut self, start: u64) -> Result<()> {
        let gap = start.checked_sub(self.end()).ok_or_else(|| damaged("its pieces overlap"))?;
        self.push(gap, Place::Zeros)
    }

    /// Replaces everything past `valid` with zeros, up to `size`.
    pub(super) fn zero_from(&mut self, valid: u64, size: u64) -> Result<()> {
        ensure(self.end() >= valid.min(size), "a file is shorter than its size")?;
        self.0.retain(|run| run.start < valid);
        if let Some(last) = self.0.last_mut() {
            last.length = last.length.min(valid - last.start);
        }
        self.skip_to(size.max(self.end()))
    }

    pub(super) fn find(&self, offset: u64) -> Result<Run> {
        let position = self.0.partition_point(|run| run.start + run.length <= offset);
        self.0.get(position).copied().ok_or_else(|| damaged("a file is shorter than its size"))
    }

    pub(super) fn into_region(self, base: &Region, size: u64) -> Result<Region> {
        ensure(self.end() >= size, "a file is shorter than its size")?;
        Ok(by_offset(base, size, move |offset| self.find(offset)))
    }
}

struct Mapped<F> {
    base: Region,
    locate: F,
    last: Cell<Option<Run>>,
    /// Decoded runs by their start, the most recently used first.
    chunks: RefCell<VecDeque<(u64, Rc<[u8]>)>>,
}

impl<F> Mapped<F> {
    fn decode(&self, run: Run, codec: Codec, encoded: Region) -> Result<Rc<[u8]>> {
        let mut chunks = self.chunks.borrow_mut();
        let position = chunks.iter().position(|(start, _)| *start == run.start);
        let chunk = match position.and_then(|position| chunks.remove(position)) {
            Some((_, chunk)) => chunk,
            None => {
                ensure(run.length <= MAX_CHUNK_BYTES, "a compressed block is too large")?;
                encoded.ensure_holds(0, 1)?;
                codec.decode(encoded, run.length as usize)?.into()
            }
        };
        chunks.truncate(CACHED_CHUNKS - 1);
        chunks.push_front((run.start, chunk.clone()));
        Ok(chunk)
    }
}

impl<F: Fn(u64) -> Result<Run>> Source for Mapped<F> {
    fn fill(&self, mut offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        while !buffer.is_empty() {
            let known = self.last.get().filter(|run| run.contains(offset));
            let run = known.map_or_else(|| (self.locate)(offset), Ok)?;
            ensure(run.contains(offset), "its map has a gap")?;
            self.last.set(Some(run));
            let inside = offset - run.start;
            let length = (run.length - inside).min(buffer.len() as u64);
            let (piece, rest) = buffer.split_at_mut(length as usize);
            match run.place {
                Place::Zeros => piece.fill(0),
                Place::At(start) => self.base.fill(start.saturating_add(inside), piece)?,
                Place::Encoded { codec, offset, length: stored } => {
                    let chunk = self.decode(run, codec, self.base.clipped(offset, stored))?;
                    piece.copy_from_slice(chunk.part(inside, length)?);
                }
                Place::AnotherFile => return Err(in_another_file()),
            }
            offset += length;
            buffer = rest;
        }
        Ok(())
    }
}
