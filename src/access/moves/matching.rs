//! The pairs of old and new entries that have been found.

use super::{DiffEntry, tree::DiffTree};

/// Entries are identified by their index in `old` and `new`.
pub(super) struct Matching<'a> {
    pub old: DiffTree<'a>,
    pub new: DiffTree<'a>,
    /// In the order in which they were found.
    pub pairs: Vec<MatchedPair>,
    /// The first partner of each old entry.
    pub old_to_new: Vec<Option<usize>>,
    /// The first partner of each new entry.
    pub new_to_old: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct MatchedPair {
    pub old: usize,
    pub new: usize,
    /// Whether the old folder was merged into the new one, rather than renamed to it.
    pub is_merge: bool,
}

impl<'a> Matching<'a> {
    pub fn new(old: &'a [DiffEntry], new: &'a [DiffEntry]) -> Self {
        Self {
            old: DiffTree::new(old),
            new: DiffTree::new(new),
            pairs: Vec::new(),
            old_to_new: vec![None; old.len()],
            new_to_old: vec![None; new.len()],
        }
    }

    pub fn pair(&mut self, old: usize, new: usize, is_merge: bool) {
        if self.old_to_new[old] != Some(new) {
            self.pairs.push(MatchedPair { old, new, is_merge });
            self.old_to_new[old].get_or_insert(new);
            self.new_to_old[new].get_or_insert(old);
        }
    }
}
