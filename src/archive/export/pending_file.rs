//! A file of an export while it is written, before it is renamed into place.

use std::{io, io::Write, path::Path};

use tempfile::NamedTempFile;

use crate::disk::Reserve;

pub(super) struct PendingFile {
    file: NamedTempFile,
    reserve: Option<Reserve>,
}

impl PendingFile {
    /// With a `reserve`, a write that would use it fails.
    pub fn new(file: NamedTempFile, reserve: Option<Reserve>) -> Self {
        Self { file, reserve }
    }

    pub fn persist(self, target: &Path) -> io::Result<()> {
        self.file.persist(target)?;
        Ok(())
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let (Some(reserve), Some(folder)) = (&self.reserve, self.file.path().parent()) {
            reserve.make_room(folder, bytes.len() as u64)?;
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
