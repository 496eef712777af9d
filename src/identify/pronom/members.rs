//! Reads the members of a ZIP or OLE2 file, within limits. A damaged file has no members.

use std::{
    collections::HashMap,
    fs::File,
    io,
    io::{BufReader, Read, Seek, SeekFrom},
    os::unix::fs::FileExt,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
};

use cfb::CompoundFile;
use zip::ZipArchive;

use super::window::ByteWindow;

/// How much is read from one container in total. This also bounds the memory of its directory.
const MAX_READ_BYTES: u64 = 16 << 20;
/// How much of a member is matched.
const MEMBER_HEAD_BYTES: u64 = 256 << 10;
/// No document has more members than this, so a file that does is a plain ZIP.
const MAX_MEMBERS: usize = 50_000;
/// How many storages deep an OLE2 file is listed.
const MAX_STORAGE_DEPTH: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ContainerKind {
    Zip,
    Ole2,
}

pub(crate) struct ContainerMembers<'a> {
    directory: MemberDirectory<'a>,
    /// The start of each member that has been read.
    cache: HashMap<String, Vec<u8>>,
}

enum MemberDirectory<'a> {
    Zip(ZipArchive<BufReader<LimitedReader<'a>>>),
    /// With each entry's real path, by the path that signatures use for it.
    Ole2(CompoundFile<LimitedReader<'a>>, HashMap<String, PathBuf>),
}

impl<'a> ContainerMembers<'a> {
    pub(crate) fn open(file: &'a File, window: &ByteWindow<'_>) -> Option<Self> {
        let reader =
            LimitedReader { file, size: window.size(), position: 0, budget: MAX_READ_BYTES };
        let directory = if window.head().starts_with(b"PK\x03\x04")
            && !claims_too_many_members(window.tail())
        {
            MemberDirectory::Zip(catch_panic(|| ZipArchive::new(BufReader::new(reader)).ok())?)
        } else if window.head().starts_with(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1") {
            catch_panic(|| {
                let compound = CompoundFile::open(reader).ok()?;
                let paths = list_ole2_paths(&compound);
                Some(MemberDirectory::Ole2(compound, paths))
            })?
        } else {
            return None;
        };
        Some(Self { directory, cache: HashMap::new() })
    }

    pub(crate) fn kind(&self) -> ContainerKind {
        match self.directory {
            MemberDirectory::Zip(_) => ContainerKind::Zip,
            MemberDirectory::Ole2(..) => ContainerKind::Ole2,
        }
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        match &self.directory {
            MemberDirectory::Zip(zip) => zip.index_for_name(path).is_some(),
            MemberDirectory::Ole2(_, paths) => paths.contains_key(path),
        }
    }

    /// As much of a member's start as can be read.
    pub(crate) fn read_head(&mut self, path: &str) -> &[u8] {
        self.cache.entry(path.to_owned()).or_insert_with(|| {
            let mut bytes = Vec::new();
            catch_panic(|| match &mut self.directory {
                MemberDirectory::Zip(zip) => {
                    zip.by_name(path).ok()?.take(MEMBER_HEAD_BYTES).read_to_end(&mut bytes).ok()
                }
                MemberDirectory::Ole2(compound, paths) => {
                    let stream = compound.open_stream(paths.get(path)?).ok()?;
                    stream.take(MEMBER_HEAD_BYTES).read_to_end(&mut bytes).ok()
                }
            });
            bytes
        })
    }
}

/// Turns a panic into `None`. Identification runs in the ingest's own process, which a parser's
/// panic must not end.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}

/// The ZIP reader allocates memory for as many members as a ZIP64 record claims.
fn claims_too_many_members(tail: &[u8]) -> bool {
    memchr::memmem::find_iter(tail, b"PK\x06\x06").any(|offset| {
        let count = tail.get(offset + 32..).and_then(|rest| rest.first_chunk());
        count.is_some_and(|&count| u64::from_le_bytes(count) > MAX_MEMBERS as u64)
    })
}

/// Maps the path that signatures use for each entry to its real path. Signatures omit the control
/// character that starts a name such as `\x01CompObj`.
fn list_ole2_paths(compound: &CompoundFile<LimitedReader<'_>>) -> HashMap<String, PathBuf> {
    let mut paths = HashMap::new();
    let mut storages = vec![(PathBuf::from("/"), String::new())];
    for _ in 0..MAX_STORAGE_DEPTH {
        for (storage, prefix) in std::mem::take(&mut storages) {
            let entries = compound.read_storage(storage).into_iter().flatten();
            for entry in entries.take(MAX_MEMBERS.saturating_sub(paths.len())) {
                let name = format!("{prefix}{}", entry.name().trim_start_matches(|c| c <= ' '));
                if entry.is_storage() {
                    storages.push((entry.path().to_owned(), format!("{name}/")));
                }
                paths.insert(name, entry.path().to_owned());
            }
        }
    }
    paths
}

/// Reads a shared file without moving its cursor, and fails once its budget of bytes is spent.
struct LimitedReader<'a> {
    file: &'a File,
    size: u64,
    position: u64,
    budget: u64,
}

impl Read for LimitedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Even the smallest read costs a system call.
        let cost = buffer.len().max(16) as u64;
        self.budget = self.budget.checked_sub(cost).ok_or(io::ErrorKind::QuotaExceeded)?;
        let count = self.file.read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for LimitedReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
