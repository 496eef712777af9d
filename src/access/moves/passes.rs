//! The passes that pair old entries with new ones.

use std::{
    collections::{BTreeMap, HashMap, hash_map},
    hash::Hash,
};

use super::{
    DiffEntry, DiffEntryKind,
    matching::{MatchedPair, Matching},
    tree::normalized_name,
};
use crate::model::{RawPath, member_name};

/// When a folder was split into several, at most this many are searched for its edited files.
const MAX_SPLIT_TARGETS: usize = 8;

impl<'a> Matching<'a> {
    /// Pairs the unmatched entries that have the same key, where that key is unique on both sides.
    fn pair_unique<K: Hash + Eq>(&mut self, key: impl Fn(&'a DiffEntry) -> Option<K>) {
        let unique = |entries: &'a [DiffEntry], partners: &[Option<usize>]| {
            let mut by_key = HashMap::new();
            for index in (0..entries.len()).filter(|&index| partners[index].is_none()) {
                match key(&entries[index]).map(|key| by_key.entry(key)) {
                    Some(hash_map::Entry::Vacant(slot)) => drop(slot.insert(Some(index))),
                    Some(hash_map::Entry::Occupied(mut slot)) => drop(slot.insert(None)),
                    None => {}
                }
            }
            by_key
        };
        let old = unique(self.old.entries, &self.old_to_new);
        let new = unique(self.new.entries, &self.new_to_old);
        let pairs = old.iter().filter_map(|(key, old)| old.zip(*new.get(key)?));
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable();
        pairs.into_iter().for_each(|(old, new)| self.pair(old, new, false));
    }

    /// The indexes of the unmatched old and new entries with each key, where both sides have some.
    fn unpaired_groups<K: Ord>(
        &self,
        key: impl Fn(&DiffEntry) -> Option<K>,
    ) -> Vec<[Vec<usize>; 2]> {
        let mut groups: BTreeMap<K, [Vec<usize>; 2]> = BTreeMap::new();
        let sides = [(self.old.entries, &self.old_to_new), (self.new.entries, &self.new_to_old)];
        for (side, (entries, partners)) in sides.into_iter().enumerate() {
            for index in (0..entries.len()).filter(|&index| partners[index].is_none()) {
                if let Some(key) = key(&entries[index]) {
                    groups.entry(key).or_default()[side].push(index);
                }
            }
        }
        groups.into_values().filter(|sides| sides.iter().all(|side| !side.is_empty())).collect()
    }

    fn paths_of(&self, [old, new]: &[Vec<usize>; 2]) -> (Vec<RawPath>, Vec<RawPath>) {
        let paths = |entries: &[DiffEntry], indexes: &[usize]| {
            indexes.iter().map(|&index| entries[index].path.clone()).collect()
        };
        (paths(self.old.entries, old), paths(self.new.entries, new))
    }

    /// Pairs those files that are `wanted` by their bytes, using the strongest evidence first, and
    /// empty folders by inode.
    pub fn pair_files(&mut self, wanted: fn(&DiffEntry) -> bool) {
        let digest = |entry: &'a DiffEntry| entry.matchable_digest().filter(|_| wanted(entry));
        let below_top =
            |entry: &'a DiffEntry| entry.path.as_bytes().splitn(2, |&b| b == b'/').nth(1);
        self.pair_unique(|entry| Some((digest(entry)?, &entry.path)));
        self.pair_unique(|entry| Some((digest(entry)?, entry.inode_and_mtime()?)));
        self.pair_unique(|entry| digest(entry).filter(|_| !entry.is_empty));
        self.pair_unique(|entry| Some((digest(entry)?, below_top(entry)?)));
        self.pair_unique(|entry| Some((digest(entry)?, entry.path.name(), folder_name(entry))));
        self.pair_unique(|entry| Some((digest(entry)?, entry.path.name())));
        self.pair_unique(|entry| {
            (entry.entry_kind == DiffEntryKind::EmptyFolder).then(|| entry.inode_and_mtime())?
        });
    }

    /// Pairs the messages that moved, and whose mail program changed their header on the way.
    pub fn pair_messages(&mut self) {
        let key =
            |entry: &'a DiffEntry| entry.message_key.filter(|_| entry.is_only_in_this_version);
        self.pair_unique(key);
        self.pair_unique(|entry| Some((key(entry)?, folder_name(entry))));
    }

    /// Pairs the members of containers that moved with their bytes unchanged, by their paths inside.
    pub fn pair_members(&mut self) {
        let (old, new) = (self.old.entries, self.new.entries);
        let moved: HashMap<_, _> = (self.pairs.iter().map(|it| (&old[it.old], &new[it.new])))
            .filter(|(old, new)| old.digest.is_some() && old.digest == new.digest)
            .map(|(old, new)| (&old.path, &new.path))
            .collect();
        let unpaired = |entries: &'a [DiffEntry], partners: &[Option<usize>]| -> Vec<_> {
            let members = entries.iter().zip(0..).filter(|(entry, _)| entry.is_member);
            members.filter(|&(_, index): &(_, usize)| partners[index].is_none()).collect()
        };
        let arrived = unpaired(new, &self.new_to_old).into_iter();
        let arrived: HashMap<_, _> =
            arrived.map(|(it, index)| (it.path.as_bytes(), index)).collect();
        for (member, index) in unpaired(old, &self.old_to_new) {
            let target = member.path.ancestors().find_map(|container| {
                let inside = &member.path.as_bytes()[container.as_bytes().len()..];
                arrived.get(&[moved.get(&container)?.as_bytes(), inside].concat()[..]).copied()
            });
            if let Some(target) = target.filter(|&it| self.new_to_old[it].is_none()) {
                self.pair(index, target, false);
            }
        }
    }

    /// Pairs folders from the deepest up, so that a paired folder is evidence for its parent.
    pub fn pair_folders(&mut self) {
        let origins = self.common_origins();
        let folders =
            self.old.entries.iter().zip(0..).filter(|(n, _)| n.entry_kind == DiffEntryKind::Folder);
        let by_inode: HashMap<u64, usize> =
            folders.filter_map(|(n, index)| Some((n.inode?, index))).collect();
        for new in self.new.top_down.clone().into_iter().rev() {
            if self.new.entries[new].entry_kind != DiffEntryKind::Folder
                || self.new_to_old[new].is_some()
            {
                continue;
            }
            let same_inode = self.new.entries[new].inode.and_then(|it| by_inode.get(&it).copied());
            for (old, is_merge) in self.source_folders(new, same_inode, origins[new].as_ref()) {
                self.pair(old, new, is_merge);
            }
        }
    }

    /// For each new entry, the deepest old path that contained all the paired files in it.
    fn common_origins(&self) -> Vec<Option<RawPath>> {
        let source =
            |partner: &Option<usize>| partner.map(|old| self.old.entries[old].path.clone());
        let mut origins: Vec<_> = self.new_to_old.iter().map(source).collect();
        for &child in self.new.top_down.iter().rev() {
            if let (Some(parent), Some(origin)) = (self.new.parents[child], origins[child].clone())
            {
                origins[parent] = Some(match &origins[parent] {
                    Some(known) => known.common_ancestor(&origin),
                    None => origin,
                });
            }
        }
        origins
    }

    /// The old folders that became `new`, each with whether that is a merge.
    fn source_folders(
        &self,
        new: usize,
        same_inode: Option<usize>,
        origin: Option<&RawPath>,
    ) -> Vec<(usize, bool)> {
        let children = self.new.children(new);
        let source = |&child: &usize| self.old.parents[self.new_to_old[child]?];
        let mut votes: HashMap<usize, usize> = HashMap::new();
        children.iter().filter_map(source).for_each(|old| *votes.entry(old).or_default() += 1);

        // The folder's inode is evidence only if a file in it shows that inodes were preserved.
        let kept_inode = |old: usize, &child: &usize| {
            source(&child) == Some(old)
                && self.new_to_old[child].is_some_and(|from| {
                    self.old.entries[from].inode_and_mtime()
                        == self.new.entries[child].inode_and_mtime()
                })
        };
        if let Some(old) = same_inode {
            let is_same = children.iter().any(|child| kept_inode(old, child))
                || origin.is_none() && self.old.names_in(old) == self.new.names_in(new);
            if is_same {
                return vec![(old, false)];
            }
        }
        let max_votes = votes.values().copied().max().unwrap_or(0);
        let mut leaders: Vec<_> =
            votes.keys().copied().filter(|old| votes[old] == max_votes).collect();
        leaders.sort_unstable();
        let is_rename = |old: usize| {
            let names = self.old.names_in(old);
            let old_children = self.old.children(old);
            let is_known = |&&child: &&usize| {
                self.new_to_old[child].is_some() || names.contains(&self.new.name(child))
            };
            let known = children.iter().filter(is_known).count();
            let matched =
                old_children.iter().filter(|&&child| self.old_to_new[child].is_some()).count();
            let is_unmixed = origin.is_some_and(|path| path.is_within(&self.old.entries[old].path));
            self.old.name(old) == self.new.name(new)
                || is_unmixed && 2 * known > children.len() && 2 * max_votes > matched
        };
        // Otherwise a large folder that was split into many would be listed once for each of them.
        let is_large_share = |old: usize| 100 * max_votes >= self.old.children(old).len();
        match leaders[..] {
            [old] if is_large_share(old) && is_rename(old) => vec![(old, false)],
            _ => leaders.into_iter().map(|old| (old, true)).collect(),
        }
    }

    /// Pairs entries in corresponding folders that have the same name, ignoring case and Unicode
    /// form.
    pub fn pair_by_name(&mut self) {
        let name_key = |entry: &DiffEntry, folder: RawPath| {
            (folder, normalized_name(entry.path.name()), entry.entry_kind == DiffEntryKind::File)
        };
        let mut by_name: HashMap<_, Vec<usize>> = HashMap::new();
        for (entry, new) in
            self.new.entries.iter().zip(0..).filter(|(entry, _)| entry.is_only_in_this_version)
        {
            by_name
                .entry(name_key(entry, entry.path.parent().unwrap_or_default()))
                .or_default()
                .push(new);
        }
        let mut targets_by_folder: HashMap<usize, Vec<usize>> = HashMap::new();
        for &MatchedPair { old, new, .. } in &self.pairs {
            let targets = targets_by_folder.entry(old).or_default();
            targets.extend((targets.len() < MAX_SPLIT_TARGETS).then_some(new));
        }
        for old in self.old.top_down.clone() {
            let entry = &self.old.entries[old];
            let parents = match self.old.parents[old] {
                _ if !entry.is_only_in_this_version => Vec::new(),
                Some(parent) => {
                    let targets = targets_by_folder.get(&parent).into_iter().flatten();
                    targets.map(|&new| self.new.entries[new].path.clone()).collect()
                }
                None => Vec::from_iter(entry.path.parent()),
            };
            for parent in parents {
                let candidates =
                    by_name.get(&name_key(entry, parent)).map_or(&[][..], Vec::as_slice);
                let exact = candidates
                    .iter()
                    .find(|&&n| self.new.entries[n].path.name() == entry.path.name());
                let targets = targets_by_folder.entry(old).or_default();
                for &new in exact.map_or(candidates, std::slice::from_ref) {
                    // Two files that share a name, but have each been matched by their bytes.
                    let are_both_matched = entry.entry_kind == DiffEntryKind::File
                        && self.old_to_new[old].is_some()
                        && self.new_to_old[new].is_some();
                    if !are_both_matched && !targets.contains(&new) {
                        targets.push(new);
                        self.pair(old, new, false);
                    }
                }
            }
        }
    }

    /// Pairs the remaining identical files in order, and returns their groups.
    pub fn pair_identical_files(&mut self) -> Vec<(Vec<RawPath>, Vec<RawPath>)> {
        let groups = self.unpaired_groups(|entry| entry.digest.filter(|_| !entry.is_empty));
        for [old, new] in &groups {
            old.iter().zip(new).for_each(|(&old, &new)| self.pair(old, new, false));
        }
        groups.iter().map(|group| self.paths_of(group)).collect()
    }

    /// The groups of unpaired members that were stored under one name. Their numbers depend on
    /// their order, so after an edit any of the old ones may be any of the new.
    pub fn repeated_names(&self) -> Vec<(Vec<RawPath>, Vec<RawPath>)> {
        let groups = self.unpaired_groups(|entry| {
            let is_member_file = entry.is_member && entry.entry_kind == DiffEntryKind::File;
            is_member_file
                .then(|| Vec::from_iter(entry.path.segments().map(member_name::without_number)))
        });
        let paths = groups.iter().map(|group| self.paths_of(group));
        // One member that was edited where it is has not moved.
        paths.filter(|(old, new)| old.len() > 1 || old != new).collect()
    }
}

fn folder_name(entry: &DiffEntry) -> Option<&[u8]> {
    entry.path.segments().rev().nth(1)
}
