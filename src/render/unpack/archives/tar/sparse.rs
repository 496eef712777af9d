//! Restores the holes of a sparse file in GNU tar's pax formats: 0.0, 0.1 and 1.0.

use std::{
    io::{self, Read},
    ops::Range,
};

use super::BLOCK_BYTES;
use crate::render::unpack::archives::checked::invalid;

const MAX_PIECES: u64 = 1_000_000;
const BAD_MAP: &str = "the map of its holes is wrong";

pub(super) struct SparseReader<R> {
    stored: R,
    /// The ranges that are stored and not yet read, last first.
    pieces: Vec<Range<u64>>,
    position: u64,
    size: u64,
}

impl<R: Read> SparseReader<R> {
    /// Without a `map`, one is read from the start of `stored`.
    pub(super) fn new(mut stored: R, size: u64, map: Option<Vec<u64>>) -> io::Result<Self> {
        let map = map.map_or_else(|| read_map(&mut stored), Ok)?;
        let mut pieces = Vec::new();
        let mut end = 0;
        for &[offset, length] in map.as_chunks().0 {
            let next_end = offset.checked_add(length).filter(|&it| offset >= end && it <= size);
            end = next_end.ok_or_else(|| invalid(BAD_MAP))?;
            pieces.push(offset..end);
        }
        pieces.reverse();
        Ok(Self { stored, pieces, position: 0, size })
    }
}

/// Decimal numbers on lines of their own, after the count of pieces, padded to whole blocks.
fn read_map(stored: &mut impl Read) -> io::Result<Vec<u64>> {
    let mut numbers = Vec::new();
    let mut digits = String::new();
    let mut block = [0; BLOCK_BYTES];
    loop {
        stored.read_exact(&mut block)?;
        for byte in block {
            if byte != b'\n' && digits.len() < 20 {
                digits.push(byte.into());
                continue;
            }
            numbers.push(std::mem::take(&mut digits).parse().map_err(|_| invalid(BAD_MAP))?);
            if numbers[0] > MAX_PIECES {
                return Err(invalid(BAD_MAP));
            }
            if numbers.len() as u64 == 1 + 2 * numbers[0] {
                return Ok(numbers.split_off(1));
            }
        }
    }
}

impl<R: Read> Read for SparseReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.pieces.pop_if(|piece| piece.end <= self.position).is_some() {}
        let piece = self.pieces.last().cloned().unwrap_or(self.size..self.size);
        let is_stored = piece.contains(&self.position);
        let end = if is_stored { piece.end } else { piece.start };
        let length = (end - self.position).min(buffer.len() as u64) as usize;
        if is_stored {
            self.stored.read_exact(&mut buffer[..length])?;
        } else if self.position == self.size && self.stored.read(&mut [0])? > 0 {
            return Err(invalid(BAD_MAP));
        } else {
            buffer[..length].fill(0);
        }
        self.position += length as u64;
        Ok(length)
    }
}
