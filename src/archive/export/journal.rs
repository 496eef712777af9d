//! The record of which files in a folder an export wrote. No other file is replaced or removed.
//!
//! Each line is a stamp, a tab and a path. A path is recorded before its file is written, so an
//! interrupted export leaves nothing that the next one cannot remove.

use std::{
    collections::{HashMap, HashSet},
    fs,
    fs::File,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    io::{BufRead, BufReader, BufWriter, ErrorKind, Write},
    path::{Component, Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use parking_lot::Mutex;
use tempfile::NamedTempFile;

use super::pending_file::PendingFile;
use crate::{disk::Reserve, model::Digest};

/// The folder inside the export that holds the journals.
pub(super) const STATE_DIR: &str = ".fonds-export";

/// A hash of everything that a file's bytes depend on. A file with no stamp is always written again.
pub(super) type FileStamp = Option<u64>;

/// Takes less memory than the path.
type PathHash = [u8; 16];

pub(super) struct Journal {
    folder: PathBuf,
    path: PathBuf,
    reserve: Option<Reserve>,
    state: Mutex<JournalState>,
}

struct JournalState {
    previous: HashMap<PathHash, FileStamp>,
    current: HashSet<PathHash>,
    /// The journal, appended to as files are written.
    log: File,
    /// Replaces the journal when the export ends.
    next: BufWriter<NamedTempFile>,
    counts: FileCounts,
}

/// Numbers of files.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FileCounts {
    pub written: u64,
    pub unchanged: u64,
    pub removed: u64,
}

impl Journal {
    /// The files that it writes leave `reserve` free. Removing files needs no room.
    pub fn open(folder: &Path, name: &str, reserve: Option<Reserve>) -> Result<Self> {
        let path = folder.join(STATE_DIR).join(name);
        let mut log = File::options().create(true).append(true).open(&path)?;
        // The last line may have been cut off.
        log.write_all(b"\n")?;
        let mut previous = HashMap::new();
        for_each_line(&path, |stamp, file| {
            previous.insert(path_hash(file), stamp);
            Ok(())
        })?;
        let next = BufWriter::new(temp_file_in(folder)?);
        let state = JournalState {
            previous,
            current: HashSet::new(),
            log,
            next,
            counts: FileCounts::default(),
        };
        Ok(Self { folder: folder.to_owned(), path, reserve, state: Mutex::new(state) })
    }

    /// Keeps the file at `path` if it is there with this very stamp.
    pub fn keep_if_unchanged(&self, path: &str, stamp: u64) -> Result<bool> {
        let mut state = self.state.lock();
        let is_current = state.previous.get(&path_hash(path)) == Some(&Some(stamp));
        if !is_current || !self.folder.join(path).is_file() {
            return Ok(false);
        }
        state.counts.unchanged += 1;
        state.record(path, Some(stamp)).map(|()| true)
    }

    /// Whether `path` is free, or is a file that this journal lists.
    pub fn may_write(&self, path: &str) -> bool {
        let state = self.state.lock();
        let is_ours = state.previous.contains_key(&path_hash(path))
            || state.current.contains(&path_hash(path));
        is_ours || self.folder.join(path).symlink_metadata().is_err()
    }

    /// A file to fill and then [`Self::persist`].
    pub fn temp_file(&self) -> Result<PendingFile> {
        Ok(PendingFile::new(temp_file_in(&self.folder)?, self.reserve.clone()))
    }

    /// Renames `temp_file` into place, so that a web server never sends half a file.
    pub fn persist(&self, path: &str, stamp: FileStamp, temp_file: PendingFile) -> Result<()> {
        let target = self.folder.join(path);
        let context = || format!("cannot write {}", target.display());
        ensure!(self.may_write(path), "{}: it is there already, and no export wrote it", context());
        self.state.lock().log.write_all(line(path, None).as_bytes())?;
        target.parent().map_or(Ok(()), fs::create_dir_all).with_context(context)?;
        temp_file.persist(&target).with_context(context)?;
        let mut state = self.state.lock();
        // So that an export that has to start again does not make this file a second time.
        state.log.write_all(line(path, stamp).as_bytes())?;
        state.counts.written += 1;
        state.record(path, stamp)
    }

    /// A file that holds `bytes` already keeps its time, so that sync tools skip it.
    pub fn write(&self, path: &str, bytes: &[u8]) -> Result<()> {
        let stamp = stamp(bytes);
        if self.keep_if_unchanged(path, stamp)? {
            Ok(())
        } else {
            self.write_stamped(path, stamp, bytes)
        }
    }

    pub fn write_stamped(&self, path: &str, stamp: u64, bytes: &[u8]) -> Result<()> {
        let mut temp_file = self.temp_file()?;
        temp_file.write_all(bytes)?;
        self.persist(path, Some(stamp), temp_file)
    }

    /// Removes now those of its files that are `unwanted`, and returns how many there were.
    pub fn remove(&self, unwanted: impl FnMut(&str) -> bool) -> Result<u64> {
        let removed = remove(&self.folder, &self.path, unwanted)?;
        self.state.lock().counts.removed += removed;
        Ok(removed)
    }

    /// The counts so far.
    pub fn counts(&self) -> FileCounts {
        self.state.lock().counts
    }

    /// Removes what earlier exports wrote and this one neither wrote nor kept.
    pub fn close(self) -> Result<FileCounts> {
        let JournalState { current, next, mut counts, .. } = self.state.into_inner();
        counts.removed +=
            remove(&self.folder, &self.path, |path| !current.contains(&path_hash(path)))?;
        match current.is_empty() {
            true => fs::remove_file(&self.path)?,
            false => {
                drop(next.into_inner().map_err(|error| error.into_error())?.persist(&self.path)?)
            }
        }
        Ok(counts)
    }
}

impl JournalState {
    fn record(&mut self, path: &str, stamp: FileStamp) -> Result<()> {
        self.current.insert(path_hash(path));
        Ok(self.next.write_all(line(path, stamp).as_bytes())?)
    }
}

fn line(path: &str, stamp: FileStamp) -> String {
    format!("{}\t{path}\n", stamp.map(|stamp| format!("{stamp:x}")).unwrap_or_default())
}

/// Removes the `unwanted` files of `journal` from `folder`, and returns how many there were.
fn remove(folder: &Path, journal: &Path, mut unwanted: impl FnMut(&str) -> bool) -> Result<u64> {
    let mut removed = 0;
    for_each_line(journal, |_, path| {
        if !unwanted(path) {
            return Ok(());
        }
        let target = folder.join(path);
        match fs::remove_file(&target) {
            Ok(()) => removed += 1,
            Err(error) if is_absent(&error) => return Ok(()),
            Err(error) => return Err(error).context(format!("cannot remove {}", target.display())),
        }
        // Also remove empty parents, whose names may be ids of closed entries.
        let mut above = target.ancestors().skip(1).take_while(|above| *above != folder);
        above.all(|folder| fs::remove_dir(folder).is_ok());
        Ok(())
    })?;
    Ok(removed)
}

/// If a new Rust version hashes differently, the next export writes everything again.
pub(super) fn stamp(inputs: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    inputs.hash(&mut hasher);
    hasher.finish()
}

fn path_hash(path: &str) -> PathHash {
    let digest = Digest::of(path.as_bytes());
    std::array::from_fn(|n| digest.0[n])
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::IsADirectory)
}

/// Readable by a web server, as far as the umask lets it be.
pub(super) fn temp_file_in(folder: &Path) -> Result<NamedTempFile> {
    let readable = std::os::unix::fs::PermissionsExt::from_mode(0o666);
    Ok(tempfile::Builder::new().permissions(readable).tempfile_in(folder.join(STATE_DIR))?)
}

/// Skips any path that leads out of the folder.
fn for_each_line(
    journal: &Path,
    mut visit: impl FnMut(FileStamp, &str) -> Result<()>,
) -> Result<()> {
    for line in BufReader::new(File::open(journal)?).split(b'\n') {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        let Some((stamp, path)) = line.split_once('\t') else { continue };
        if !path.is_empty()
            && Path::new(path).components().all(|c| matches!(c, Component::Normal(_)))
        {
            visit(u64::from_str_radix(stamp, 16).ok(), path)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_export_removes_what_an_interrupted_one_wrote_and_nothing_else() {
        let outer = tempfile::tempdir().unwrap();
        let folder = outer.path().join("site");
        fs::create_dir_all(folder.join(STATE_DIR)).unwrap();
        fs::write(folder.join("mine"), "mine").unwrap();
        fs::write(outer.path().join("outside"), "mine").unwrap();
        fs::write(folder.join(STATE_DIR).join("a"), "\t../outside").unwrap();

        let interrupted = Journal::open(&folder, "a", None).unwrap();
        interrupted.write("deep/down/old", b"old").unwrap();
        assert!(
            interrupted
                .write("mine", b"theirs")
                .unwrap_err()
                .to_string()
                .contains("no export wrote it")
        );
        drop(interrupted);

        let journal = Journal::open(&folder, "a", None).unwrap();
        journal.write("new", b"new").unwrap();
        assert_eq!(journal.close().unwrap().removed, 1);
        assert!(!folder.join("deep").exists() && outer.path().join("outside").exists());
        assert_eq!(fs::read(folder.join("mine")).unwrap(), b"mine");
    }
}
