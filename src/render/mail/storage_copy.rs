//! Saves one storage of a compound file as a compound file of its own, with the same bytes each time.

use std::{
    io,
    io::{Cursor, Read, Seek, Write},
    path::Path,
    time::UNIX_EPOCH,
};

use cfb::{CompoundFile, Version};

use crate::render::original::MAX_IN_MEMORY_BYTES;

pub(super) struct StorageCopy {
    file: CompoundFile<Cursor<Vec<u8>>>,
    /// Streams may share sectors, so a copy can be larger than its source.
    remaining_bytes: u64,
}

impl StorageCopy {
    pub(super) fn new() -> io::Result<Self> {
        let file = CompoundFile::create_with_version(Version::V3, Cursor::default())?;
        Ok(Self { file, remaining_bytes: MAX_IN_MEMORY_BYTES })
    }

    /// Copies all that is in the storage `from` to the storage `to`.
    pub(super) fn add<F: Read + Seek>(
        &mut self,
        source: &mut CompoundFile<F>,
        from: &Path,
        to: &Path,
    ) -> io::Result<()> {
        // The walk goes on to the siblings of the storage.
        let entries = source.walk_storage(from)?.filter(|it| it.path().starts_with(from));
        for entry in entries.collect::<Vec<_>>() {
            let path = to.join(entry.path().strip_prefix(from).map_err(io::Error::other)?);
            if entry.is_stream() {
                self.remaining_bytes = (self.remaining_bytes.checked_sub(entry.len()))
                    .ok_or(io::ErrorKind::FileTooLarge)?;
                let mut copy = self.file.create_stream(path)?;
                io::copy(&mut source.open_stream(entry.path())?, &mut copy)?;
                copy.flush()?;
                continue;
            }
            if !self.file.exists(&path) {
                self.file.create_storage(&path)?;
                self.file.set_created_time(&path, UNIX_EPOCH)?;
                self.file.set_modified_time(&path, UNIX_EPOCH)?;
            }
            self.file.set_storage_clsid(&path, *entry.clsid())?;
        }
        Ok(())
    }

    pub(super) fn replace_stream(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let mut stream = self.file.create_stream(name)?;
        stream.write_all(bytes).and_then(|()| stream.flush())
    }

    pub(super) fn finish(mut self) -> io::Result<Vec<u8>> {
        self.file.flush()?;
        Ok(self.file.into_inner().into_inner())
    }
}
