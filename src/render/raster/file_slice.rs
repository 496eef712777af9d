//! Reads a range of a file with a position of its own, so that many readers can share a descriptor.

use std::{
    fs::File,
    io,
    io::{BufReader, Read, Seek, SeekFrom},
    os::unix::fs::FileExt,
    sync::Arc,
};

#[derive(Debug, Clone)]
pub struct FileSlice {
    file: Arc<File>,
    position: u64,
    end: u64,
}

impl FileSlice {
    pub fn whole(file: &File) -> io::Result<Self> {
        Ok(Self { file: Arc::new(file.try_clone()?), position: 0, end: file.metadata()?.len() })
    }

    /// A range at an absolute offset, clamped to this slice's end.
    pub(crate) fn slice(&self, offset: u64, length: u64) -> Self {
        Self {
            file: Arc::clone(&self.file),
            position: offset,
            end: offset.saturating_add(length).min(self.end),
        }
    }

    pub fn remaining(&self) -> u64 {
        self.end.saturating_sub(self.position)
    }

    pub fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(self.remaining().clamp(1, 1 << 16) as usize, self)
    }
}

impl Read for FileSlice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.remaining().min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.file.read_at(&mut buffer[..wanted], self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Positions count from the start of the file.
impl Seek for FileSlice {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(delta) => self.position.checked_add_signed(delta),
            SeekFrom::End(delta) => self.end.checked_add_signed(delta),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
