//! Turns a finished matching into moves, removals and additions.

use std::collections::{HashMap, HashSet};

use super::{
    DiffEntry, DiffEntryKind, PathChange, PathChangeKind,
    matching::{MatchedPair, Matching},
};
use crate::model::RawPath;

/// The paths that exist in both versions, but as different files.
struct ReusedPaths<'a> {
    /// The paths whose old bytes moved elsewhere.
    vacated: HashSet<&'a RawPath>,
    /// Sorted indexes of the unmatched old files onto whose paths other files were moved.
    overwritten: Vec<usize>,
}

impl<'a> Matching<'a> {
    /// Only the first `recent_count` old entries were in the previous version. The others went
    /// missing earlier, and are not reported as removed again.
    pub fn to_changes(&self, recent_count: usize) -> Vec<PathChange> {
        let old = self.old.entries;
        let new = self.new.entries;
        let moved =
            self.pairs.iter().map(|&MatchedPair { old: from, new: to, is_merge }| PathChange {
                kind: match (is_merge, old[from].is_only_in_this_version) {
                    (true, _) => PathChangeKind::Merged,
                    (false, true) => PathChangeKind::Moved,
                    (false, false) => PathChangeKind::Displaced,
                },
                entry_kind: new[to].entry_kind,
                old: Some(old[from].path.clone()),
                new: Some(new[to].path.clone()),
                digest: new[to].digest.filter(|&digest| old[from].digest == Some(digest)),
            });
        let unpaired = |kind, entry: &DiffEntry| PathChange {
            kind,
            entry_kind: entry.entry_kind,
            old: (kind == PathChangeKind::Removed).then(|| entry.path.clone()),
            new: (kind == PathChangeKind::Added).then(|| entry.path.clone()),
            digest: None,
        };
        let removed = (0..recent_count).filter(|&index| {
            old[index].is_only_in_this_version && self.old_to_new[index].is_none()
        });
        let reused = self.reused_paths();
        let added = self.suspects(&reused).into_iter().enumerate();
        let added = added.filter(|&(index, suspect)| match self.new_to_old[index] {
            // Different bytes at a path that was unused for a while may have come from anywhere.
            Some(from) => from >= recent_count && old[from].digest != new[index].digest,
            // So may those of an unmatched file, even at an existing path if another file may have
            // overwritten it.
            None => {
                new[index].is_only_in_this_version
                    || reused.vacated.contains(&new[index].path)
                    || suspect.is_some_and(|old| self.old_to_new[old].is_none())
            }
        });
        let added = added.map(|(index, suspect)| PathChange {
            old: suspect.map(|suspect| old[suspect].path.clone()),
            ..unpaired(PathChangeKind::Added, &new[index])
        });
        moved
            .chain(removed.map(|index| unpaired(PathChangeKind::Removed, &old[index])))
            .chain(added)
            .collect()
    }

    fn reused_paths(&self) -> ReusedPaths<'a> {
        let old = self.old.entries;
        let new = self.new.entries;
        let moved = || self.pairs.iter().map(|pair| (&old[pair.old], &new[pair.new]));
        let vacated =
            moved().filter(|(old, _)| !old.is_only_in_this_version).map(|(old, _)| &old.path);
        let targets: HashSet<_> = moved()
            .filter(|(_, new)| !new.is_only_in_this_version)
            .map(|(_, new)| &new.path)
            .collect();
        let is_overwritten =
            |&index: &usize| self.old_to_new[index].is_none() && targets.contains(&old[index].path);
        ReusedPaths {
            vacated: vacated.collect(),
            overwritten: (0..old.len()).filter(is_overwritten).collect(),
        }
    }

    /// For each new entry, an old one that it may have come from although that does not count as
    /// removed: a folder that was merged into the new entry or into an ancestor of it, a file whose
    /// inode it has, or a file that another was moved over.
    fn suspects(&self, reused: &ReusedPaths) -> Vec<Option<usize>> {
        let mut suspects = vec![None; self.new.entries.len()];
        for pair in self.pairs.iter().filter(|pair| pair.is_merge) {
            suspects[pair.new] = Some(pair.old);
        }
        for &new in &self.new.top_down {
            let is_paired = self.new_to_old[new].is_some();
            let unpaired_parent = self.new.parents[new].filter(|_| !is_paired);
            suspects[new] = suspects[new].or(unpaired_parent.and_then(|parent| suspects[parent]));
        }
        let files = self
            .old
            .entries
            .iter()
            .zip(0..)
            .filter(|(entry, _)| entry.entry_kind == DiffEntryKind::File);
        let by_inode: HashMap<u64, usize> =
            files.filter_map(|(entry, old)| Some((entry.inode?, old))).collect();
        for (entry, suspect) in self.new.entries.iter().zip(&mut suspects) {
            let is_vacated = reused.vacated.contains(&entry.path);
            // Saving a file can free its inode, so an old file whose path still exists needs more
            // evidence.
            let same_inode = entry.inode.and_then(|it| by_inode.get(&it).copied()).filter(|old| {
                let is_overwritten = reused.overwritten.binary_search(old).is_ok();
                self.old.entries[*old].is_only_in_this_version
                    || self.old_to_new[*old].is_none() && (is_vacated || is_overwritten)
            });
            let overwritten =
                reused.overwritten.first().filter(|_| is_vacated || entry.is_only_in_this_version);
            *suspect = suspect.or(same_inode).or(overwritten.copied());
        }
        suspects
    }
}
