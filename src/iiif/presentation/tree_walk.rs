//! Turns listed entries, in tree order, into the events of a depth-first walk. It stores one
//! position for each open folder, and nothing for files.

use crate::model::{Entry, EntryKind, Position};

#[derive(Debug, Clone, Copy)]
pub enum TreeEvent<'a> {
    /// A folder in which something is listed.
    EnterFolder(&'a Entry),
    LeaveFolder,
    EmptyFolder(&'a Entry),
    File(&'a Entry),
}

#[derive(Debug, Default)]
pub struct TreeWalk {
    open_folder_ends: Vec<Position>,
    /// Only the next entry shows whether a folder is empty: its contents may all be unlisted.
    pending_folder: Option<Entry>,
}

impl TreeWalk {
    pub fn push(&mut self, entry: &Entry, mut emit: impl FnMut(TreeEvent<'_>)) {
        self.advance(Some(entry.position), &mut emit);
        match entry.kind {
            EntryKind::Folder => self.pending_folder = Some(entry.clone()),
            _ => emit(TreeEvent::File(entry)),
        }
    }

    pub fn finish(&mut self, mut emit: impl FnMut(TreeEvent<'_>)) {
        self.advance(None, &mut emit);
    }

    fn advance(&mut self, next: Option<Position>, emit: &mut impl FnMut(TreeEvent<'_>)) {
        let contains_next = |last: Position| next.is_some_and(|position| position <= last);
        match self.pending_folder.take() {
            Some(folder) if contains_next(folder.last) => {
                self.open_folder_ends.push(folder.last);
                emit(TreeEvent::EnterFolder(&folder));
            }
            Some(folder) => emit(TreeEvent::EmptyFolder(&folder)),
            None => {}
        }
        while self.open_folder_ends.pop_if(|last| !contains_next(*last)).is_some() {
            emit(TreeEvent::LeaveFolder);
        }
    }
}
