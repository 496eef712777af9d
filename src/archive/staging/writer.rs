//! Builds a tree of files in a staging folder, with the names that members get. Each step is taken
//! from an open folder and follows no link, so no name can lead outside.

use std::{
    ffi::OsStr,
    fs,
    os::{
        fd::{AsFd, OwnedFd},
        unix::ffi::OsStrExt,
    },
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result, ensure};
use rustix::{
    fs::{AtFlags, CWD, FileType, Mode, OFlags, Timespec, Timestamps},
    io::Errno,
};

use super::{
    directory::StagingDir,
    names::fit_name,
    staged::{Note, StagedSource},
};
use crate::{
    archive::unpacking::MemberTree,
    disk::create_private_dir,
    model::{EntryKind, ProblemKind, RawPath, Timestamp, pluralize},
    render::unpack::member::MemberHeader,
};

/// The time of what has none in its source. Every other time is in whole seconds.
pub(in crate::archive) const NO_TIME: Timestamp = Timestamp { seconds: 0, nanos: 1 };

/// Of each kind, in one source.
const MAX_NOTES: u64 = 1000;

pub(super) struct TreeWriter {
    dir: Arc<StagingDir>,
    top: PathBuf,
    folders: OpenFolders,
    tree: MemberTree,
    notes: Vec<Note>,
    pub files: u64,
    links: u64,
    renamed: u64,
    unreadable: u64,
}

impl TreeWriter {
    /// The top folder is called `name`, since the paths in a transfer's tables may start with that.
    pub fn new(dir: Arc<StagingDir>, name: &[u8]) -> Result<Self> {
        let top = dir.path().join("tree").join(OsStr::from_bytes(&fit_name(name)));
        create_private_dir(&top)?;
        let folders = OpenFolders { top: open_folder(CWD, &top)?, last: None };
        let tree = MemberTree::new();
        let notes = Vec::new();
        Ok(Self { dir, top, folders, tree, notes, files: 0, links: 0, renamed: 0, unreadable: 0 })
    }

    /// How many files and folders there are, and the bytes of all their paths.
    pub fn extent(&self) -> (u32, u64) {
        (self.tree.len(), self.tree.path_bytes)
    }

    /// Puts a member in its place. `bytes` is a file of the staging folder, which is moved. Without
    /// it, a file is reported as unreadable.
    pub fn add(&mut self, header: &MemberHeader, bytes: Option<&Path>) -> Result<()> {
        let node = self.tree.add(header, 0, None);
        let path = fit_path(self.tree.names(node));
        let stored = header.path.iter().filter(|name| !matches!(name.as_slice(), b"" | b"."));
        if header.kind == EntryKind::File && !stored.clone().map(Vec::as_slice).eq(path.segments())
        {
            self.renamed += 1;
            if self.renamed <= MAX_NOTES {
                let stored = RawPath::from(Vec::from_iter(stored.cloned()).join(&b'/'));
                self.notes
                    .push(Note::renamed(path.clone(), format!("it is stored as \"{stored}\"")));
            }
        }
        self.create(&path, header, bytes).with_context(|| format!("cannot stage {path}"))
    }

    fn create(
        &mut self,
        path: &RawPath,
        header: &MemberHeader,
        bytes: Option<&Path>,
    ) -> Result<()> {
        if header.kind == EntryKind::Folder {
            return self.folders.open(path).map(drop);
        }
        let folder = self.folders.open(&path.parent().unwrap_or_default())?;
        let name = path.name();
        // A file system that ignores case would otherwise replace one file with another.
        let existing = rustix::fs::statat(folder, name, AtFlags::SYMLINK_NOFOLLOW);
        ensure!(existing.is_err(), "the data directory's file system has that name already");
        match (header.kind, bytes) {
            (EntryKind::File, Some(bytes)) => {
                rustix::fs::renameat(CWD, bytes, folder, name)?;
                self.files += 1;
            }
            (EntryKind::File, None) => {
                self.unreadable += 1;
                if self.unreadable <= MAX_NOTES {
                    let message = "cannot be read from the package";
                    self.notes.push(Note::at(path.clone(), ProblemKind::Unreadable, message));
                }
                return Ok(());
            }
            // A stand-in, so that the crawl reports it. It points at itself, and so leads nowhere.
            (EntryKind::Link, _) => {
                rustix::fs::symlinkat(name, folder, name)?;
                self.links += 1;
            }
            _ => rustix::fs::mknodat(folder, name, FileType::Fifo, Mode::empty(), 0)?,
        }
        set_time(folder, name, header.modified)
    }

    /// Dates the folders, whose times changed while they were filled.
    pub fn finish(self, source: &Path) -> Result<StagedSource> {
        let Self { dir, top, mut folders, tree, mut notes, links, renamed, .. } = self;
        for folder in tree.into_members(Vec::new()).filter(|it| it.kind == EntryKind::Folder) {
            set_time(folders.open(&fit_path(folder.path.segments()))?, b".", folder.modified)?;
        }
        set_time(&folders.top, b".", None)?;
        if links > 0 {
            let links = pluralize(links, "link", "links");
            notes
                .push(Note::warning(format!("left out of the package: {links}, symbolic or hard")));
        }
        if renamed > MAX_NOTES {
            notes.push(Note::warning(format!("{} more files were renamed", renamed - MAX_NOTES)));
        }
        Ok(StagedSource::new(dir, source, top, notes))
    }

    /// A file for the bytes of the next member.
    pub fn new_file(&self) -> Result<(PathBuf, fs::File)> {
        Ok(self.dir.new_file()?)
    }
}

/// Keeps the last folder open, since consecutive members usually share one.
struct OpenFolders {
    top: OwnedFd,
    last: Option<(RawPath, OwnedFd)>,
}

impl OpenFolders {
    /// Creates the folder and those above it, if they are missing.
    fn open(&mut self, path: &RawPath) -> Result<&OwnedFd> {
        let folder = match self.last.take() {
            Some((last, folder)) if last == *path => folder,
            _ => path.segments().try_fold(self.top.try_clone()?, |parent, name| {
                match rustix::fs::mkdirat(&parent, name, Mode::RWXU) {
                    Ok(()) | Err(Errno::EXIST) => open_folder(&parent, name),
                    Err(error) => Err(error),
                }
            })?,
        };
        Ok(&self.last.insert((path.clone(), folder)).1)
    }
}

fn open_folder(parent: impl AsFd, name: impl rustix::path::Arg) -> rustix::io::Result<OwnedFd> {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    rustix::fs::openat(parent, name, flags, Mode::empty())
}

fn fit_path<'a>(names: impl IntoIterator<Item = &'a [u8]>) -> RawPath {
    Vec::from_iter(names.into_iter().map(fit_name)).join(&b'/').into()
}

fn set_time(folder: &OwnedFd, name: &[u8], seconds: Option<i64>) -> Result<()> {
    let Timestamp { seconds, nanos } =
        seconds.map_or(NO_TIME, |seconds| Timestamp { seconds, nanos: 0 });
    let time = Timespec { tv_sec: seconds, tv_nsec: nanos.into() };
    let times = Timestamps { last_access: time, last_modification: time };
    Ok(rustix::fs::utimensat(folder, name, &times, AtFlags::SYMLINK_NOFOLLOW)?)
}
