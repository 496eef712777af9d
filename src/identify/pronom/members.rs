//! Looks inside a ZIP or OLE2 file, within limits. A damaged one simply has no members.

use std::{
    collections::HashMap,
    fs::File,
    io::{
        BufReader, Read, Seek, SeekFrom, {self},
    },
    os::unix::fs::FileExt,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
};

use cfb::CompoundFile;
use zip::ZipArchive;

use super::window::Window;

/// How much is read from one container in all. This also bounds the memory of its directory.
const MOST_READ: u64 = 16 << 20;
/// How much of a member is matched.
const MEMBER_START: u64 = 256 << 10;
/// No document has more members; an archive that does is a plain ZIP.
const MOST_MEMBERS: usize = 50_000;
/// How many storages deep an OLE2 file is listed.
const DEEPEST: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Zip,
    Ole2,
}

pub struct Members<'a> {
    directory: Directory<'a>,
    read: HashMap<String, Vec<u8>>,
}

enum Directory<'a> {
    Zip(ZipArchive<BufReader<Rationed<'a>>>),
    /// With each entry's real path, by the path that signatures give it.
    Ole2(CompoundFile<Rationed<'a>>, HashMap<String, PathBuf>),
}

impl<'a> Members<'a> {
    pub fn open(file: &'a File, window: &Window<'_>) -> Option<Self> {
        let reader = Rationed { file, size: window.size(), position: 0, left: MOST_READ };
        let directory =
            if window.head().starts_with(b"PK\x03\x04") && !claims_too_many(window.tail()) {
                Directory::Zip(contained(|| ZipArchive::new(BufReader::new(reader)).ok())?)
            } else if window.head().starts_with(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1") {
                contained(|| {
                    let compound = CompoundFile::open(reader).ok()?;
                    let paths = list(&compound);
                    Some(Directory::Ole2(compound, paths))
                })?
            } else {
                return None;
            };
        Some(Self { directory, read: HashMap::new() })
    }

    pub fn kind(&self) -> Kind {
        match self.directory {
            Directory::Zip(_) => Kind::Zip,
            Directory::Ole2(..) => Kind::Ole2,
        }
    }

    pub fn has(&self, path: &str) -> bool {
        match &self.directory {
            Directory::Zip(zip) => zip.index_for_name(path).is_some(),
            Directory::Ole2(_, paths) => paths.contains_key(path),
        }
    }

    /// As much of a member's start as can be read.
    pub fn start_of(&mut self, path: &str) -> &[u8] {
        self.read.entry(path.to_owned()).or_insert_with(|| {
            let mut bytes = Vec::new();
            contained(|| match &mut self.directory {
                Directory::Zip(zip) => {
                    zip.by_name(path).ok()?.take(MEMBER_START).read_to_end(&mut bytes).ok()
                }
                Directory::Ole2(compound, paths) => {
                    let stream = compound.open_stream(paths.get(path)?).ok()?;
                    stream.take(MEMBER_START).read_to_end(&mut bytes).ok()
                }
            });
            bytes
        })
    }
}

/// This runs in the ingest's own process, where a parser's panic must cost one answer and no more.
pub fn contained<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}

/// The ZIP reader sets memory aside for as many members as a ZIP64 record claims.
fn claims_too_many(tail: &[u8]) -> bool {
    memchr::memmem::find_iter(tail, b"PK\x06\x06").any(|at| {
        let count = tail.get(at + 32..).and_then(|rest| rest.first_chunk());
        count.is_some_and(|&count| u64::from_le_bytes(count) > MOST_MEMBERS as u64)
    })
}

/// Signatures leave out the control character that starts a name such as `\x01CompObj`.
fn list(compound: &CompoundFile<Rationed<'_>>) -> HashMap<String, PathBuf> {
    let mut paths = HashMap::new();
    let mut storages = vec![(PathBuf::from("/"), String::new())];
    for _ in 0..DEEPEST {
        for (storage, prefix) in std::mem::take(&mut storages) {
            let entries = compound.read_storage(storage).into_iter().flatten();
            for entry in entries.take(MOST_MEMBERS.saturating_sub(paths.len())) {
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

/// Reads a shared file without moving its cursor, and fails once its ration is spent.
struct Rationed<'a> {
    file: &'a File,
    size: u64,
    position: u64,
    left: u64,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Even the smallest read costs a system call.
        let cost = buffer.len().max(16) as u64;
        self.left = self.left.checked_sub(cost).ok_or(io::ErrorKind::QuotaExceeded)?;
        let count = self.file.read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Rationed<'_> {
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
