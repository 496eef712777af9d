//! The record of which files in a folder an export wrote. No other file is replaced or removed.
//!
//! Each line is a stamp, a tab and a path. A path is recorded before its file is written, so an
//! export that is cut short leaves nothing that the next one cannot remove.

use std::{
    collections::{HashMap, HashSet},
    fs::{
        File, {self},
    },
    hash::{DefaultHasher, Hash, Hasher},
    io::{
        BufRead, BufReader, BufWriter, ErrorKind, Write, {self},
    },
    path::{Component, Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use parking_lot::Mutex;
use tempfile::NamedTempFile;

use crate::model::Digest;

/// Inside the export, for its own records.
pub const RECORDS: &str = ".fonds-export";

/// Stands for all that a file's bytes follow from. A file with no stamp is always written again.
pub type Stamp = Option<u64>;

/// A path, in less memory.
type Mark = [u8; 16];

pub struct Ledger {
    folder: PathBuf,
    path: PathBuf,
    state: Mutex<State>,
}

struct State {
    before: HashMap<Mark, Stamp>,
    now: HashSet<Mark>,
    journal: File,
    next: BufWriter<NamedTempFile>,
    tally: Tally,
}

/// Numbers of files.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub written: u64,
    pub unchanged: u64,
    pub removed: u64,
}

impl Ledger {
    pub fn open(folder: &Path, name: &str) -> Result<Self> {
        let path = folder.join(RECORDS).join(name);
        let mut journal = File::options().create(true).append(true).open(&path)?;
        // The last line may have been cut off.
        journal.write_all(b"\n")?;
        let mut before = HashMap::new();
        each_line(&path, |stamp, file| {
            before.insert(mark(file), stamp);
            Ok(())
        })?;
        let next = BufWriter::new(scratch(folder)?);
        let state = State { before, now: HashSet::new(), journal, next, tally: Tally::default() };
        Ok(Self { folder: folder.to_owned(), path, state: Mutex::new(state) })
    }

    /// Keeps the file at `path` if it is there with this very stamp.
    pub fn keep(&self, path: &str, stamp: u64) -> Result<bool> {
        let mut state = self.state.lock();
        let is_current = state.before.get(&mark(path)) == Some(&Some(stamp));
        if !is_current || !self.folder.join(path).is_file() {
            return Ok(false);
        }
        state.tally.unchanged += 1;
        state.record(path, Some(stamp)).map(|()| true)
    }

    /// Whether nothing but a file of this ledger's is at `path`.
    pub fn may_write(&self, path: &str) -> bool {
        let state = self.state.lock();
        let is_ours = state.before.contains_key(&mark(path)) || state.now.contains(&mark(path));
        is_ours || self.folder.join(path).symlink_metadata().is_err()
    }

    /// A file to fill and then [`Self::place`].
    pub fn draft(&self) -> Result<NamedTempFile> {
        scratch(&self.folder)
    }

    /// Moves `draft` into place, so that a web server never sends half a file.
    pub fn place(&self, path: &str, stamp: Stamp, draft: NamedTempFile) -> Result<()> {
        let place = self.folder.join(path);
        let about = || format!("cannot write {}", place.display());
        ensure!(self.may_write(path), "{}: it is there already, and no export wrote it", about());
        self.state.lock().journal.write_all(line(path, None).as_bytes())?;
        place.parent().map_or(Ok(()), fs::create_dir_all).with_context(about)?;
        draft.persist(&place).with_context(about)?;
        let mut state = self.state.lock();
        // So that an export that has to start again does not make this file a second time.
        state.journal.write_all(line(path, stamp).as_bytes())?;
        state.tally.written += 1;
        state.record(path, stamp)
    }

    /// A file that holds `bytes` already keeps its time, so that tools that copy pass it by.
    pub fn put(&self, path: &str, bytes: &[u8]) -> Result<()> {
        let stamp = stamp(bytes);
        if self.keep(path, stamp)? { Ok(()) } else { self.put_stamped(path, stamp, bytes) }
    }

    pub fn put_stamped(&self, path: &str, stamp: u64, bytes: &[u8]) -> Result<()> {
        let mut draft = self.draft()?;
        draft.write_all(bytes)?;
        self.place(path, Some(stamp), draft)
    }

    /// Removes now those of its files that are `unwanted`, and says how many there were.
    pub fn remove(&self, unwanted: impl FnMut(&str) -> bool) -> Result<u64> {
        let removed = remove(&self.folder, &self.path, unwanted)?;
        self.state.lock().tally.removed += removed;
        Ok(removed)
    }

    /// What it has done so far.
    pub fn tally(&self) -> Tally {
        self.state.lock().tally
    }

    /// Removes what earlier exports wrote and this one neither wrote nor kept.
    pub fn close(self) -> Result<Tally> {
        let State { now, next, mut tally, .. } = self.state.into_inner();
        tally.removed += remove(&self.folder, &self.path, |path| !now.contains(&mark(path)))?;
        match now.is_empty() {
            true => fs::remove_file(&self.path)?,
            false => {
                drop(next.into_inner().map_err(|error| error.into_error())?.persist(&self.path)?)
            }
        }
        Ok(tally)
    }
}

impl State {
    fn record(&mut self, path: &str, stamp: Stamp) -> Result<()> {
        self.now.insert(mark(path));
        Ok(self.next.write_all(line(path, stamp).as_bytes())?)
    }
}

fn line(path: &str, stamp: Stamp) -> String {
    format!("{}\t{path}\n", stamp.map(|stamp| format!("{stamp:x}")).unwrap_or_default())
}

/// Removes the `unwanted` files of `ledger` from `folder`, and says how many there were.
fn remove(folder: &Path, ledger: &Path, mut unwanted: impl FnMut(&str) -> bool) -> Result<u64> {
    let mut removed = 0;
    each_line(ledger, |_, path| {
        if !unwanted(path) {
            return Ok(());
        }
        let place = folder.join(path);
        match fs::remove_file(&place) {
            Ok(()) => removed += 1,
            Err(error) if is_absent(&error) => return Ok(()),
            Err(error) => return Err(error).context(format!("cannot remove {}", place.display())),
        }
        // A folder's name is an id of something that is now closed. One in use refuses to go.
        let mut above = place.ancestors().skip(1).take_while(|above| *above != folder);
        above.all(|folder| fs::remove_dir(folder).is_ok());
        Ok(())
    })?;
    Ok(removed)
}

/// Should a new Rust hash otherwise, the next export writes everything again.
pub fn stamp(facts: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    facts.hash(&mut hasher);
    hasher.finish()
}

fn mark(path: &str) -> Mark {
    let digest = Digest::of(path.as_bytes());
    std::array::from_fn(|n| digest.0[n])
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::IsADirectory)
}

/// Readable by a web server, as far as the umask lets it be.
pub fn scratch(folder: &Path) -> Result<NamedTempFile> {
    let readable = std::os::unix::fs::PermissionsExt::from_mode(0o666);
    Ok(tempfile::Builder::new().permissions(readable).tempfile_in(folder.join(RECORDS))?)
}

/// Passes over any path that leads out of the folder.
fn each_line(ledger: &Path, mut take: impl FnMut(Stamp, &str) -> Result<()>) -> Result<()> {
    for line in BufReader::new(File::open(ledger)?).split(b'\n') {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        let Some((stamp, path)) = line.split_once('\t') else { continue };
        if !path.is_empty()
            && Path::new(path).components().all(|c| matches!(c, Component::Normal(_)))
        {
            take(u64::from_str_radix(stamp, 16).ok(), path)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_an_export_cut_short_wrote_is_removed_by_the_next_and_nothing_else_is() {
        let outer = tempfile::tempdir().unwrap();
        let folder = outer.path().join("site");
        fs::create_dir_all(folder.join(RECORDS)).unwrap();
        fs::write(folder.join("mine"), "mine").unwrap();
        fs::write(outer.path().join("outside"), "mine").unwrap();
        fs::write(folder.join(RECORDS).join("a"), "\t../outside").unwrap();

        let cut_short = Ledger::open(&folder, "a").unwrap();
        cut_short.put("deep/down/old", b"old").unwrap();
        assert!(
            cut_short
                .put("mine", b"theirs")
                .unwrap_err()
                .to_string()
                .contains("no export wrote it")
        );
        drop(cut_short);

        let ledger = Ledger::open(&folder, "a").unwrap();
        ledger.put("new", b"new").unwrap();
        assert_eq!(ledger.close().unwrap().removed, 1);
        assert!(!folder.join("deep").exists() && outer.path().join("outside").exists());
        assert_eq!(fs::read(folder.join("mine")).unwrap(), b"mine");
    }
}
