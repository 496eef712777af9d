//! Passes a file system's files to the sink. It keeps the current folder, goes on past damage, and
//! stops at the sink's limits.

use std::{
    collections::HashSet,
    io::{self, Error, Read, Result},
};

use super::{
    error::{ensure, to_failure, unsupported},
    region::Region,
};
use crate::{
    model::{EntryKind, Failure},
    render::unpack::{
        apple_double,
        member::{MemberHeader, MemberSink},
    },
};

/// What [`Output::mark_unread`] is given for a file system that can be written to.
pub(super) const FREE_SPACE: &str = "deleted files and unused space";
pub(super) const JOURNAL: &str = "the file system's journal";
pub(super) const ATTRIBUTES: &str = "the extended attributes of its files";

const MAX_DEPTH: usize = 256;

/// What a folder says about one of its members.
#[derive(Debug, Clone, Default)]
pub(super) struct Item {
    pub name: Vec<u8>,
    pub modified: Option<i64>,
}

pub(super) struct Subfolder<N> {
    pub item: Item,
    /// Unique in its file system.
    pub id: u64,
    /// What is needed to list it.
    pub node: N,
}

/// A method fails only when the sink has refused something.
pub(super) struct Output<'a> {
    sink: &'a mut dyn MemberSink,
    folder: Vec<Vec<u8>>,
    unread: HashSet<String>,
    /// The first thing that could not be read.
    failure: Option<Failure>,
    refusal: Option<Failure>,
}

impl<'a> Output<'a> {
    pub(super) fn new(sink: &'a mut dyn MemberSink) -> Self {
        Self { sink, folder: Vec::new(), unread: HashSet::new(), failure: None, refusal: None }
    }

    pub(super) fn finish(self, result: Result<()>) -> std::result::Result<(), Failure> {
        let last = result.err().as_ref().map(to_failure);
        self.refusal.or(self.failure).or(last).map_or(Ok(()), Err)
    }

    pub(super) fn wants_bytes(&self) -> bool {
        self.sink.wants_bytes()
    }

    pub(super) fn record(&mut self, error: &Error) {
        self.failure.get_or_insert_with(|| to_failure(error));
    }

    /// Records damage so that the caller can go on. Passes on the sink's refusal.
    pub(super) fn recover(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if self.refusal.is_none() => self.record(&error),
            result => result?,
        }
        Ok(())
    }

    pub(super) fn mark_unread(&mut self, what: &str) -> Result<()> {
        match self.unread.insert(what.to_owned()) {
            true => self.send(|sink| sink.mark_unread(what)),
            false => Ok(()),
        }
    }

    pub(super) fn add_property(&mut self, text: &str) {
        self.sink.add_property(text);
    }

    /// Reads one file system, into a folder of that `name` if it has one.
    pub(super) fn volume(
        &mut self,
        name: Option<&str>,
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Some(name) = name else { return read(self) };
        self.folder.clear();
        self.add_empty(EntryKind::Folder, &Item { name: name.into(), modified: None })?;
        self.folder.push(name.into());
        let earlier = self.failure.take();
        let result = read(self);
        self.recover(result)?;
        if let Some(Failure { cause, message }) = self.failure.take() {
            self.mark_unread(&format!(
                "all or part of {name} ({})",
                message.trim_end_matches('.')
            ))?;
            self.failure = Some(Failure::new(cause, format!("In {name}: {message}")));
        }
        self.failure = earlier.or(self.failure.take());
        Ok(())
    }

    /// Calls `list` for each folder. It adds the folder's files, and collects its subfolders.
    pub(super) fn walk<N>(
        &mut self,
        root_id: u64,
        root: N,
        mut list: impl FnMut(&mut Self, N, &mut Vec<Subfolder<N>>) -> Result<()>,
    ) -> Result<()> {
        // Damage can make a folder its own parent.
        let mut seen = HashSet::from([root_id]);
        let mut pending = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(node) = next.take() {
                let mut subfolders = Vec::new();
                let result = ensure(self.folder.len() <= MAX_DEPTH, "its folders are too deep")
                    .and_then(|()| list(self, node, &mut subfolders));
                self.recover(result)?;
                pending.extend(subfolders.into_iter().rev().map(|it| (self.folder.len(), it)));
            }
            let Some((depth, Subfolder { item, id, node })) = pending.pop() else { return Ok(()) };
            self.folder.truncate(depth);
            self.add_empty(EntryKind::Folder, &item)?;
            self.folder.push(item.name);
            match seen.insert(id) {
                true => next = Some(node),
                false => self.mark_unread("a folder that is in several places, after the first")?,
            }
        }
    }

    /// Adds a member that has no bytes: a folder, a link or a device.
    pub(super) fn add_empty(&mut self, kind: EntryKind, item: &Item) -> Result<()> {
        self.add(self.header(kind, item, None), Ok(io::empty()))
    }

    /// `open` is not called for a listing.
    pub(super) fn add_file<R: Read>(
        &mut self,
        item: &Item,
        size: u64,
        open: impl FnOnce() -> Result<R>,
    ) -> Result<()> {
        let header = self.header(EntryKind::File, item, Some(size));
        match self.wants_bytes() {
            true => self.add(header, open()),
            false => self.add(header, Ok(io::empty())),
        }
    }

    /// Adds a file whose name is all that could be read.
    pub(super) fn add_unreadable(&mut self, item: &Item, error: Error) -> Result<()> {
        self.record(&error);
        self.add(self.header(EntryKind::File, item, None), Err::<io::Empty, _>(error))
    }

    /// Adds the AppleDouble file of `item`, if it has a resource fork, a type or a creator.
    pub(super) fn add_apple_double(
        &mut self,
        item: &Item,
        finder_info: &[u8],
        fork_size: u64,
        open_fork: impl FnOnce() -> Result<Region>,
    ) -> Result<()> {
        let has_codes = finder_info.iter().take(8).any(|&byte| byte != 0);
        // Codes alone would double the length of a listing.
        if fork_size == 0 && !(has_codes && self.wants_bytes()) {
            return Ok(());
        }
        let item = Item { name: [apple_double::PREFIX, &item.name].concat(), ..*item };
        self.add_file(&item, apple_double::HEADER_BYTES + fork_size, || {
            let size = fork_size.try_into().map_err(|_| unsupported("resource forks over 4 GB"))?;
            Ok(io::Cursor::new(apple_double::header(finder_info, size)).chain(open_fork()?))
        })
    }

    /// For a reader that gives whole paths, which are taken to start at the current folder.
    pub(super) fn add_at_path(
        &mut self,
        mut header: MemberHeader,
        bytes: Result<impl Read>,
    ) -> Result<()> {
        header.path.splice(..0, self.folder.clone());
        self.add(header, bytes)
    }

    fn header(&self, kind: EntryKind, item: &Item, size: Option<u64>) -> MemberHeader {
        let path = self.folder.iter().chain([&item.name]).cloned().collect();
        MemberHeader { size, modified: item.modified, ..MemberHeader::new(kind, path) }
    }

    fn add(&mut self, header: MemberHeader, bytes: Result<impl Read>) -> Result<()> {
        self.send(|sink| match bytes {
            Ok(mut bytes) => sink.add(header, &mut bytes),
            Err(error) => sink.add_unreadable(header, to_failure(&error)),
        })
    }

    fn send(
        &mut self,
        call: impl FnOnce(&mut dyn MemberSink) -> std::result::Result<(), Failure>,
    ) -> Result<()> {
        if self.refusal.is_none() {
            self.refusal = call(self.sink).err();
        }
        self.refusal.clone().map_or(Ok(()), |refusal| Err(Error::other(refusal)))
    }
}
