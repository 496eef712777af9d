//! Turns listed entries, in tree order, into the steps of a walk through their tree. It keeps a
//! number for each open folder and nothing for any file.

use crate::model::{Entry, EntryKind, Position};

#[derive(Debug, Clone, Copy)]
pub enum Step<'a> {
    /// A folder that holds something.
    Enter(&'a Entry),
    Leave,
    /// A folder that holds nothing.
    Empty(&'a Entry),
    File(&'a Entry),
}

#[derive(Debug, Default)]
pub struct Walk {
    /// Where each open folder ends.
    open: Vec<Position>,
    /// Only the next entry tells whether a folder is empty: its own may all be left out.
    undecided: Option<Entry>,
}

impl Walk {
    pub fn push(&mut self, entry: &Entry, mut take: impl FnMut(Step<'_>)) {
        self.advance(Some(entry.position), &mut take);
        match entry.kind {
            EntryKind::Folder => self.undecided = Some(entry.clone()),
            _ => take(Step::File(entry)),
        }
    }

    pub fn finish(&mut self, mut take: impl FnMut(Step<'_>)) {
        self.advance(None, &mut take);
    }

    fn advance(&mut self, to: Option<Position>, take: &mut impl FnMut(Step<'_>)) {
        let holds_next = |last: Position| to.is_some_and(|position| position <= last);
        match self.undecided.take() {
            Some(folder) if holds_next(folder.last) => {
                self.open.push(folder.last);
                take(Step::Enter(&folder));
            }
            Some(folder) => take(Step::Empty(&folder)),
            None => {}
        }
        while self.open.pop_if(|last| !holds_next(*last)).is_some() {
            take(Step::Leave);
        }
    }
}
