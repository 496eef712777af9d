//! The members of a container, as a tree that bags and packages are read from.

use std::{collections::HashMap, fs::File, io, ops::RangeInclusive, path::Path};

use super::{checksums::WantedChecksums, file_tree::FileTree};
use crate::{
    crawl::FolderEntry,
    model::{Entry, EntryKind, Position, RawPath},
};

/// Where the members of a version's containers are kept, once the crawl has ended.
pub(crate) trait MemberStore {
    /// The members of the container at the start of `positions`, without those of the containers
    /// among them.
    fn members(&self, positions: &RangeInclusive<Position>) -> io::Result<Vec<Entry>>;

    /// What is directly inside the container or the member at `path`, in the arrangement.
    fn children(&self, path: &RawPath) -> io::Result<Vec<Entry>>;

    fn open(&self, member: &Entry) -> io::Result<File>;

    fn add_checksums(&self, members: &mut [Entry], wanted: &WantedChecksums) -> io::Result<()>;
}

/// A source in which each container can be listed like a folder.
pub(super) struct SourceWithMembers<'a> {
    pub source: &'a dyn FileTree,
    pub arrangement: &'a RawPath,
    pub store: Option<&'a dyn MemberStore>,
}

impl FileTree for SourceWithMembers<'_> {
    fn path(&self) -> &Path {
        self.source.path()
    }

    fn list(&self, folder: &RawPath) -> io::Result<Vec<FolderEntry>> {
        self.source.list(folder).or_else(|error| {
            let (store, path) =
                self.store.zip(folder.strip_prefix(self.arrangement)).ok_or(error)?;
            Ok(store.children(&path)?.iter().map(folder_entry).collect())
        })
    }

    fn file(&self, path: &RawPath) -> io::Result<File> {
        self.source.file(path)
    }
}

fn folder_entry(member: &Entry) -> FolderEntry {
    FolderEntry { name: member.path.name().to_vec(), kind: member.kind }
}

/// The container is a folder in it.
pub(super) struct ContainerFiles<'a> {
    source: &'a Path,
    store: &'a dyn MemberStore,
    members: HashMap<RawPath, &'a Entry>,
    folders: HashMap<RawPath, Vec<&'a Entry>>,
}

impl<'a> ContainerFiles<'a> {
    pub fn new(
        source: &'a Path,
        arrangement: &RawPath,
        store: &'a dyn MemberStore,
        entries: &'a [Entry],
    ) -> Self {
        let mut tree = Self { source, store, members: HashMap::new(), folders: HashMap::new() };
        for entry in entries {
            let path = entry.path.resolve(arrangement);
            if entry.kind == EntryKind::Folder {
                tree.folders.entry(path.clone()).or_default();
            }
            tree.folders.entry(path.parent().unwrap_or_default()).or_default().push(entry);
            tree.members.insert(path, entry);
        }
        tree
    }
}

impl FileTree for ContainerFiles<'_> {
    fn path(&self) -> &Path {
        self.source
    }

    fn list(&self, folder: &RawPath) -> io::Result<Vec<FolderEntry>> {
        let entries = self.folders.get(folder).ok_or(io::ErrorKind::NotFound)?.iter();
        Ok(entries.copied().map(folder_entry).collect())
    }

    fn file(&self, path: &RawPath) -> io::Result<File> {
        match self.members.get(path).ok_or(io::ErrorKind::NotFound)? {
            member if member.digest.is_some() => self.store.open(member),
            _ => Err(io::Error::other("it could not be unpacked")),
        }
    }
}
