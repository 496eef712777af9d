//! Saves one storage of a compound file as a compound file of its own, with the same bytes each time.

use std::{
    io,
    io::{Cursor, Read, Seek, Write},
    path::Path,
    time::UNIX_EPOCH,
};

use cfb::{CompoundFile, Version};

use crate::render::original::MAX_IN_MEMORY_BYTES;

pub(crate) struct StorageCopy {
    file: CompoundFile<Cursor<Vec<u8>>>,
    /// Streams may share sectors, so a copy can be larger than its source.
    remaining_bytes: u64,
}

impl StorageCopy {
    pub(crate) fn new() -> io::Result<Self> {
        let file = CompoundFile::create_with_version(Version::V3, Cursor::default())?;
        Ok(Self { file, remaining_bytes: MAX_IN_MEMORY_BYTES })
    }

    /// Copies all that is in the storage `from` to the storage `to`.
    pub(crate) fn add<F: Read + Seek>(
        &mut self,
        source: &mut CompoundFile<F>,
        from: &Path,
        to: &Path,
    ) -> io::Result<()> {
        // A sibling of the storage is another member, and must not be copied with this one.
        let entries =
            Vec::from_iter(source.walk_storage(from)?.filter(|it| it.path().starts_with(from)));
        let streams = entries.iter().filter(|entry| entry.is_stream());
        let bytes = streams.map(cfb::Entry::len).fold(0, u64::saturating_add);
        self.remaining_bytes =
            self.remaining_bytes.checked_sub(bytes).ok_or(io::ErrorKind::FileTooLarge)?;
        for entry in entries {
            let path = to.join(entry.path().strip_prefix(from).map_err(io::Error::other)?);
            if entry.is_stream() {
                let mut copy = self.file.create_stream(path)?;
                io::copy(&mut source.open_stream(entry.path())?, &mut copy)?;
                copy.flush()?;
                continue;
            }
            if !self.file.exists(&path) {
                self.file.create_storage(&path)?;
                // A new storage gets the present time, which would differ from run to run.
                self.file.set_created_time(&path, UNIX_EPOCH)?;
                self.file.set_modified_time(&path, UNIX_EPOCH)?;
            }
            self.file.set_storage_clsid(&path, *entry.clsid())?;
        }
        Ok(())
    }

    pub(crate) fn replace_stream(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let mut stream = self.file.create_stream(name)?;
        stream.write_all(bytes).and_then(|()| stream.flush())
    }

    pub(crate) fn finish(mut self) -> io::Result<Vec<u8>> {
        self.file.flush()?;
        Ok(self.file.into_inner().into_inner())
    }
}
