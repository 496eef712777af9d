//! Bytes that can be read at any offset: an image, the disk in it, a partition, or a file.

use std::{
    fs::File,
    io::{Read, Result},
    os::unix::fs::FileExt,
    rc::Rc,
};

use super::error::{ensure, truncated};

/// The largest table or record that is held in memory.
const MAX_READ_BYTES: u64 = 64 << 20;

pub(super) trait Source {
    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;
}

impl Source for File {
    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.read_exact_at(buffer, offset)
    }
}

impl Source for Vec<u8> {
    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.get(offset as usize..).unwrap_or_default().read_exact(buffer)
    }
}

/// A range of a [`Source`]. As a [`Read`], it shrinks from its start.
#[derive(Clone)]
pub(super) struct Region {
    source: Rc<dyn Source>,
    start: u64,
    size: u64,
}

impl Region {
    pub(super) fn new(source: impl Source + 'static, size: u64) -> Self {
        Self { source: Rc::new(source), start: 0, size }
    }

    pub(super) fn of_file(file: &File, size: u64) -> Result<Self> {
        Ok(Self::new(file.try_clone()?, size))
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Self {
        Self::new(bytes.to_vec(), bytes.len() as u64)
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    pub(super) fn ensure_holds(&self, offset: u64, length: u64) -> Result<()> {
        match length == 0 || offset.saturating_add(length) <= self.size {
            true => Ok(()),
            false => Err(truncated()),
        }
    }

    /// As much of that range as there is.
    pub(super) fn clipped(&self, offset: u64, length: u64) -> Self {
        let offset = offset.min(self.size);
        let size = length.min(self.size - offset);
        Self { source: self.source.clone(), start: self.start + offset, size }
    }

    pub(super) fn slice(&self, offset: u64, length: u64) -> Result<Self> {
        self.ensure_holds(offset, length).map(|()| self.clipped(offset, length))
    }

    pub(super) fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        if buffer.is_empty() {
            return Ok(());
        }
        self.ensure_holds(offset, buffer.len() as u64)?;
        self.source.fill(self.start + offset, buffer)
    }

    pub(super) fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        ensure(length <= MAX_READ_BYTES, "a table is too large")?;
        self.ensure_holds(offset, length)?;
        let mut bytes = vec![0; length as usize];
        self.fill(offset, &mut bytes).map(|()| bytes)
    }

    pub(super) fn all(&self) -> Result<Vec<u8>> {
        self.bytes(0, self.size)
    }

    pub(super) fn has(&self, offset: u64, magic: &[u8]) -> bool {
        self.bytes(offset, magic.len() as u64).is_ok_and(|bytes| bytes == magic)
    }

    /// Its pieces of `length` bytes, of which the last may be shorter.
    pub(super) fn blocks(&self, length: u64) -> impl Iterator<Item = Result<Vec<u8>>> + use<> {
        let region = self.clone();
        (0..self.size.div_ceil(length)).map(move |at| region.clipped(at * length, length).all())
    }

    pub(super) fn is_blank(&self) -> bool {
        self.blocks(1 << 16).all(|block| block.is_ok_and(|block| is_zero(&block)))
    }
}

impl Read for Region {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let length = self.size.min(buffer.len() as u64);
        self.fill(0, &mut buffer[..length as usize])?;
        self.start += length;
        self.size -= length;
        Ok(length as usize)
    }
}

pub(super) fn is_zero(bytes: &[u8]) -> bool {
    bytes.chunks(4096).all(|chunk| chunk == &[0; 4096][..chunk.len()])
}
