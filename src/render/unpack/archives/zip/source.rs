//! Reads a ZIP file at any offset, without discarding the buffer for a short step.

use std::{
    fs::File,
    io::{self, BufReader, Read, Seek},
};

use crate::{
    model::Failure,
    render::{original, renderer::RenderContext},
};

pub(super) struct Source<'a> {
    pub(super) reader: BufReader<&'a File>,
    pub(super) size: u64,
}

impl<'a> Source<'a> {
    pub(super) fn new(ctx: &RenderContext<'a>) -> Result<Self, Failure> {
        Ok(Self { reader: original::reader(ctx)?, size: ctx.size })
    }

    /// An offset past the end is taken as the end.
    pub(super) fn seek(&mut self, offset: u64) -> io::Result<()> {
        let position = self.reader.stream_position()?;
        self.reader.seek_relative(offset.min(self.size) as i64 - position as i64)
    }

    /// Reads `length` bytes, or fewer at the end of the file.
    pub(super) fn read_at(&mut self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        self.seek(offset)?;
        let mut bytes = vec![0; length.min(self.size.saturating_sub(offset)) as usize];
        self.reader.read_exact(&mut bytes).map(|()| bytes)
    }
}
