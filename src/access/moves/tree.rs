//! The differing entries of one version, linked to their parents and children by index.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::{DiffEntry, DiffEntryKind};
use crate::model::display_name;

pub(super) struct DiffTree<'a> {
    pub entries: &'a [DiffEntry],
    /// `None` where the parent is in both versions.
    pub parents: Vec<Option<usize>>,
    children: HashMap<usize, Vec<usize>>,
    /// Ordered so that each folder precedes its descendants.
    pub top_down: Vec<usize>,
}

impl<'a> DiffTree<'a> {
    pub fn new(entries: &'a [DiffEntry]) -> Self {
        let folders =
            entries.iter().zip(0..).filter(|(entry, _)| entry.entry_kind == DiffEntryKind::Folder);
        let folders: HashMap<_, usize> =
            folders.map(|(entry, index)| (&entry.path, index)).collect();
        let parent = |entry: &DiffEntry| folders.get(&entry.path.parent()?).copied();
        let parents: Vec<_> = entries.iter().map(parent).collect();
        let mut children: HashMap<_, Vec<_>> = HashMap::new();
        for (child, parent) in parents.iter().enumerate() {
            if let Some(parent) = parent {
                children.entry(*parent).or_default().push(child);
            }
        }
        let mut top_down: Vec<_> = (0..entries.len()).collect();
        top_down.sort_by_key(|&index| entries[index].path.as_bytes().len());
        Self { entries, parents, children, top_down }
    }

    pub fn children(&self, folder: usize) -> &[usize] {
        self.children.get(&folder).map_or(&[], Vec::as_slice)
    }

    pub fn name(&self, index: usize) -> String {
        normalized_name(self.entries[index].path.name())
    }

    pub fn names_in(&self, folder: usize) -> HashSet<String> {
        self.children(folder).iter().map(|&child| self.name(child)).collect()
    }
}

/// A name in lower case and Unicode NFC.
pub(super) fn normalized_name(name: &[u8]) -> String {
    display_name(name).to_lowercase().nfc().collect()
}
