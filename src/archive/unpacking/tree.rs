//! Arranges a container's members as a tree: gives each a safe name of its own, adds the folders
//! that are implied, and sorts them.

use std::{collections::HashMap, sync::Arc};

use crate::{
    model::{Digest, EntryKind, Member, PackedBytes, Position, RawPath, member_name, natural_key},
    render::unpack::member::MemberHeader,
};

const ROOT: u32 = 0;
const UNNAMED: &[u8] = b"unnamed";

/// A member's bytes, in a pack that may not have a name yet.
#[derive(Debug, Clone, Copy)]
pub(in crate::archive) struct ReceivedBytes {
    pub digest: Digest,
    /// The index of the pack among the container's.
    pub pack: u32,
    pub start: u32,
}

struct Node {
    name: Arc<[u8]>,
    parent: u32,
    kind: EntryKind,
    rank: i64,
    size: u64,
    modified: Option<i64>,
    bytes: Option<ReceivedBytes>,
}

type NameInFolder = (u32, Arc<[u8]>);

pub(in crate::archive) struct MemberTree {
    nodes: Vec<Node>,
    names: HashMap<NameInFolder, u32>,
    /// For each name that was repeated, the last number that it was given.
    repeats: HashMap<NameInFolder, u32>,
    /// The folders that got a number because a file had their name.
    renamed_folders: HashMap<NameInFolder, u32>,
    /// Of all the paths.
    pub path_bytes: u64,
}

impl MemberTree {
    pub fn new() -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            names: HashMap::new(),
            repeats: HashMap::new(),
            renamed_folders: HashMap::new(),
            path_bytes: 0,
        };
        tree.push(u32::MAX, Arc::default(), EntryKind::Folder);
        tree
    }

    /// Without the root.
    pub fn len(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    /// Returns the member's index, for [`Self::names`].
    pub fn add(&mut self, header: &MemberHeader, size: u64, bytes: Option<ReceivedBytes>) -> u32 {
        let mut segments = member_name::safe_segments(&header.path);
        let name = (header.kind != EntryKind::Folder)
            .then(|| segments.pop().unwrap_or_else(|| UNNAMED.to_vec()));
        let mut index = ROOT;
        let mut length = 0;
        let named = segments.into_iter().map(|it| (it, EntryKind::Folder));
        for (name, kind) in named.chain(name.map(|it| (it, header.kind))) {
            let count = self.nodes.len();
            length += name.len() as u64 + 1;
            index = match kind {
                EntryKind::Folder => self.folder(index, name.into()),
                _ => self.push(index, name.into(), kind),
            };
            self.path_bytes += if self.nodes.len() > count { length } else { 0 };
        }
        let node = &mut self.nodes[index as usize];
        node.rank = header.rank.map_or(i64::MAX, |rank| rank.min(i64::MAX - 1));
        node.size = size;
        node.modified = header.modified;
        node.bytes = bytes;
        index
    }

    /// The segments of a member's path.
    pub fn names(&self, mut index: u32) -> Vec<&[u8]> {
        let mut names = Vec::new();
        while index != ROOT {
            let node = &self.nodes[index as usize];
            names.push(&*node.name);
            index = node.parent;
        }
        names.reverse();
        names
    }

    fn folder(&mut self, parent: u32, name: Arc<[u8]>) -> u32 {
        let key = (parent, name);
        match self.renamed_folders.get(&key).or(self.names.get(&key)) {
            Some(&index) if self.nodes[index as usize].kind == EntryKind::Folder => index,
            Some(_) => {
                let index = self.push(parent, Arc::clone(&key.1), EntryKind::Folder);
                self.renamed_folders.insert(key, index);
                index
            }
            None => self.push(parent, key.1, EntryKind::Folder),
        }
    }

    fn push(&mut self, parent: u32, wanted: Arc<[u8]>, kind: EntryKind) -> u32 {
        let mut key = (parent, Arc::clone(&wanted));
        while self.names.contains_key(&key) {
            let number = self.repeats.entry((parent, Arc::clone(&wanted))).or_insert(1);
            *number += 1;
            key.1 = member_name::numbered(&wanted, *number).into();
        }
        let index = self.nodes.len() as u32;
        let name = Arc::clone(&key.1);
        let rank = i64::MAX;
        self.nodes.push(Node { name, parent, kind, rank, size: 0, modified: None, bytes: None });
        self.names.insert(key, index);
        index
    }

    /// `packs` has the name of each pack.
    pub fn into_members(self, packs: Vec<Digest>) -> SortedMembers {
        let nodes = self.nodes;
        drop(self.names);
        let mut order = Vec::from_iter(1..nodes.len() as u32);
        let place = |&index: &u32| (nodes[index as usize].parent, nodes[index as usize].rank);
        order.sort_unstable_by_key(place);
        for tied in order.chunk_by_mut(|a, b| place(a) == place(b)) {
            tied.sort_by_cached_key(|&index| natural_key(&nodes[index as usize].name));
        }
        let root = OpenFolder { node: ROOT, position: 0, path: RawPath::root(), next_child: 0 };
        SortedMembers { nodes, order, packs, stack: vec![root], last_position: 0 }
    }
}

/// Yields the members as a crawl yields entries: each folder after what is in it.
pub(in crate::archive) struct SortedMembers {
    nodes: Vec<Node>,
    /// The nodes by parent, and then in their order.
    order: Vec<u32>,
    packs: Vec<Digest>,
    stack: Vec<OpenFolder>,
    last_position: Position,
}

struct OpenFolder {
    node: u32,
    position: Position,
    path: RawPath,
    /// An index into `order`.
    next_child: usize,
}

impl SortedMembers {
    fn member(&self, index: u32, position: Position, path: RawPath) -> Option<Member> {
        let Node { kind, size, modified, bytes, .. } = self.nodes[index as usize];
        let bytes = bytes.map(|ReceivedBytes { digest, pack, start }| PackedBytes {
            digest,
            pack: self.packs[pack as usize],
            start: start.into(),
        });
        let parent = self.stack.last()?.position;
        let last = self.last_position;
        Some(Member { position, last, parent, path, kind, size, modified, bytes })
    }
}

impl Iterator for SortedMembers {
    type Item = Member;

    fn next(&mut self) -> Option<Member> {
        loop {
            let folder = self.stack.last_mut()?;
            let parent_of = |index: &u32| self.nodes[*index as usize].parent;
            let child = self.order.get(folder.next_child).filter(|it| parent_of(it) == folder.node);
            let Some(&node) = child else {
                let OpenFolder { node, position, path, .. } = self.stack.pop()?;
                return self.member(node, position, path);
            };
            folder.next_child += 1;
            self.last_position += 1;
            let position = self.last_position;
            let path = folder.path.join(&self.nodes[node as usize].name);
            if self.nodes[node as usize].kind != EntryKind::Folder {
                return self.member(node, position, path);
            }
            let next_child = self.order.partition_point(|index| parent_of(index) < node);
            self.stack.push(OpenFolder { node, position, path, next_child });
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;

    fn arrange(paths: &[impl AsRef<str>]) -> Vec<Member> {
        let mut tree = MemberTree::new();
        for path in paths.iter().map(AsRef::as_ref) {
            let kind = if path.ends_with('/') { EntryKind::Folder } else { EntryKind::File };
            tree.add(&MemberHeader::at(kind, path.as_bytes()), 0, None);
        }
        let mut members = Vec::from_iter(tree.into_members(Vec::new()));
        members.sort_by_key(|member| member.position);
        members
    }

    #[test]
    fn repeated_names_are_numbered_and_folders_are_implied() {
        let members = arrange(&["b/10", "/b/2", "a.txt", "a.txt", "a.txt/x", "./a.txt/y", "../e/"]);
        let lines = members.iter().map(|it| format!("{}-{} {}", it.position, it.last, it.path));
        let expected = "1-2 %2E%2E|2-2 %2E%2E/e|3-3 a.txt|4-4 a (2).txt|5-7 a (3).txt|\
                        6-6 a (3).txt/x|7-7 a (3).txt/y|8-10 b|9-9 b/2|10-10 b/10";
        assert_eq!(Vec::from_iter(lines).join("|"), expected);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn every_file_gets_a_path_of_its_own_inside_its_parent(paths in vec(r"(a|a \(2\)|\.\.|/){0,5}", 0..20)) {
            let members = arrange(&paths);
            let files = members.iter().filter(|it| it.kind == EntryKind::File).count();
            prop_assert_eq!(files, paths.iter().filter(|path| !path.ends_with('/')).count());
            for (position, member) in (1..).zip(&members) {
                prop_assert_eq!(member.position, position);
                let inside = members.iter().filter(|it| it.path.is_within(&member.path));
                prop_assert!(inside.map(|it| it.position).eq(position..=member.last));
                let parent = members.iter().find(|it| Some(&it.path) == member.path.parent().as_ref());
                prop_assert_eq!(member.parent, parent.map_or(0, |it| it.position));
            }
        }
    }
}
