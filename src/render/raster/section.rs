//! A reader of part of a file, with a position of its own, so that many can share one descriptor.

use std::{
    fs::File,
    io::{
        BufReader, Read, Seek, SeekFrom, {self},
    },
    os::unix::fs::FileExt,
    sync::Arc,
};

#[derive(Debug, Clone)]
pub struct Section {
    file: Arc<File>,
    at: u64,
    end: u64,
}

impl Section {
    pub fn whole(file: &File) -> io::Result<Self> {
        Ok(Self { file: Arc::new(file.try_clone()?), at: 0, end: file.metadata()?.len() })
    }

    /// As much of those bytes as the file has.
    pub fn part(&self, at: u64, length: u64) -> Self {
        Self { file: Arc::clone(&self.file), at, end: at.saturating_add(length).min(self.end) }
    }

    pub fn remaining(&self) -> u64 {
        self.end.saturating_sub(self.at)
    }

    pub fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(self.remaining().clamp(1, 1 << 16) as usize, self)
    }
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.remaining().min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.file.read_at(&mut buffer[..wanted], self.at)?;
        self.at += count as u64;
        Ok(count)
    }
}

/// Positions count from the start of the file.
impl Seek for Section {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
            SeekFrom::End(by) => self.end.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}
