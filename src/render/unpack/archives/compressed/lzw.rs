//! Reads the `.Z` files of Unix `compress`. They have no length and no checksum.

use std::io::{self, Read};

use crate::render::unpack::archives::checked::invalid;

const FIRST_WIDTH: usize = 9;
const CLEAR: usize = 256;

pub(super) struct LzwReader<R> {
    source: R,
    max_width: usize,
    /// Whether code 256 empties the table.
    has_clear: bool,
    width: usize,
    /// Codes are written in groups of eight. A change of width discards the rest of a group.
    group: Vec<u8>,
    next_bit: usize,
    /// For each code, the code of all but its last byte, and that byte.
    table: Vec<(u16, u8)>,
    /// The last code, and the first byte that it stood for.
    previous: Option<(u16, u8)>,
    /// Bytes that were not yet returned, last first.
    pending: Vec<u8>,
}

impl<R: Read> LzwReader<R> {
    pub(super) fn new(mut source: R) -> io::Result<Self> {
        let mut header = [0; 3];
        source.read_exact(&mut header)?;
        let max_width = usize::from(header[2] & 0x1f);
        if !(FIRST_WIDTH..=16).contains(&max_width) {
            return Err(invalid("its header is wrong"));
        }
        let has_clear = header[2] & 0x80 != 0;
        Ok(Self {
            source,
            max_width,
            has_clear,
            width: FIRST_WIDTH,
            group: Vec::new(),
            next_bit: 0,
            table: vec![(0, 0); CLEAR + usize::from(has_clear)],
            previous: None,
            pending: Vec::new(),
        })
    }

    fn read_code(&mut self) -> io::Result<Option<usize>> {
        // `compress` leaves the first width even if that is its maximum.
        if self.table.len() >> self.width > 0 && self.width < self.max_width.max(FIRST_WIDTH + 1) {
            self.width += 1;
            self.group.clear();
        }
        if self.next_bit + self.width > self.group.len() * 8 {
            self.group.clear();
            self.next_bit = 0;
            self.source.by_ref().take(self.width as u64).read_to_end(&mut self.group)?;
            if self.width > self.group.len() * 8 {
                return Ok(None);
            }
        }
        let bytes = self.group[self.next_bit / 8..].iter().take(3).rev();
        let bits = bytes.fold(0, |sum, &byte| sum << 8 | usize::from(byte)) >> (self.next_bit % 8);
        self.next_bit += self.width;
        Ok(Some(bits & ((1 << self.width) - 1)))
    }

    fn expand(&mut self, code: usize) -> io::Result<()> {
        if code == CLEAR && self.has_clear {
            self.table.truncate(CLEAR + 1);
            self.width = FIRST_WIDTH;
            self.group.clear();
            self.previous = None;
            return Ok(());
        }
        let has_room = self.table.len() >> self.max_width == 0;
        let mut link = match self.previous {
            _ if code < self.table.len() => code,
            // The code that this step is about to define.
            Some((previous, first)) if code == self.table.len() && has_room => {
                self.pending.push(first);
                previous.into()
            }
            _ => return Err(invalid("its compressed data is wrong")),
        };
        // Every prefix is a lower code, so this ends.
        while link > 255 {
            let (prefix, last) = self.table[link];
            self.pending.push(last);
            link = prefix.into();
        }
        let first = link as u8;
        self.pending.push(first);
        self.table.extend(self.previous.filter(|_| has_room).map(|(prefix, _)| (prefix, first)));
        self.previous = Some((code as u16, first));
        Ok(())
    }
}

impl<R: Read> Read for LzwReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count < buffer.len() {
            if let Some(byte) = self.pending.pop() {
                buffer[count] = byte;
                count += 1;
            } else if let Some(code) = self.read_code()? {
                self.expand(code)?;
            } else {
                break;
            }
        }
        Ok(count)
    }
}
