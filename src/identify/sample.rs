//! The head and tail of a file, collected during the single read that also hashes it.

use std::{fs::File, io, os::unix::fs::FileExt};

/// How many bytes of each end are kept.
pub(super) const WINDOW_BYTES: usize = 128 * 1024;

#[derive(Debug, Clone, Default)]
pub struct Sample {
    head: Vec<u8>,
    /// Once the head is full: at least the last `WINDOW_BYTES` bytes, and at most twice that.
    tail: Vec<u8>,
    size: u64,
}

impl Sample {
    /// Reads only the two ends of `file`.
    pub(crate) fn of_file(file: &File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        let read = |start: u64| {
            let mut bytes = vec![0; size.min(WINDOW_BYTES as u64) as usize];
            file.read_exact_at(&mut bytes, start).map(|()| bytes)
        };
        let tail_start = size.checked_sub(WINDOW_BYTES as u64).filter(|&start| start > 0);
        Ok(Self { head: read(0)?, tail: tail_start.map_or(Ok(Vec::new()), read)?, size })
    }

    /// Adds the next chunk of the file.
    pub fn feed(&mut self, chunk: &[u8]) {
        self.size += chunk.len() as u64;
        let (first, rest) = chunk.split_at(chunk.len().min(WINDOW_BYTES - self.head.len()));
        self.head.extend_from_slice(first);
        if rest.len() >= WINDOW_BYTES {
            self.tail.clear();
            self.tail.extend_from_slice(&rest[rest.len() - WINDOW_BYTES..]);
        } else if !rest.is_empty() {
            if self.tail.is_empty() {
                self.tail.extend_from_slice(&self.head);
            } else if self.tail.len() + rest.len() > 2 * WINDOW_BYTES {
                self.tail.drain(..self.tail.len() - WINDOW_BYTES);
            }
            self.tail.extend_from_slice(rest);
        }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// It overlaps the head in a small file.
    pub fn tail(&self) -> &[u8] {
        if self.tail.is_empty() { &self.head } else { &self.tail[self.tail.len() - WINDOW_BYTES..] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_are_the_same_however_the_file_is_cut_into_chunks() {
        for size in [0, 10, WINDOW_BYTES, WINDOW_BYTES + 1, 5 * WINDOW_BYTES + 7] {
            let bytes: Vec<u8> = (0..size).map(|at| (at % 251) as u8).collect();
            for chunk in [1000, WINDOW_BYTES - 1, WINDOW_BYTES, 3 * WINDOW_BYTES] {
                let mut sample = Sample::default();
                bytes.chunks(chunk).for_each(|chunk| sample.feed(chunk));
                assert_eq!(sample.head(), &bytes[..size.min(WINDOW_BYTES)]);
                assert_eq!(sample.tail(), &bytes[size.saturating_sub(WINDOW_BYTES)..]);
            }
        }
    }
}
