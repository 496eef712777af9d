//! Matches the files that a METS file lists with those on disk.

use std::collections::{HashMap, HashSet};

use super::control_files::PackageFolder;
use crate::{
    crawl::typed_path::PathBase,
    model::{EntryKind, RawPath},
    transfer::{
        file_tree::FileTree,
        lookup::PathLookup,
        metadata::{MetsFile, UUID_LENGTH},
    },
};

/// Paths on disk are relative to the top of the source.
pub struct Inventory<'a> {
    /// By the path that METS gives: where the file is.
    present: HashMap<&'a str, RawPath>,
    /// By the path that METS gives: the files named `objects/<UUID>-name`, which is how a DIP names
    /// the access copies. METS does not list them.
    access_copies: HashMap<&'a str, Vec<RawPath>>,
    /// By `GROUPID`. `None` for a group with several originals.
    originals: HashMap<&'a str, Option<&'a MetsFile>>,
    /// Whether it has access copies in place of its originals.
    pub is_dip: bool,
}

impl<'a> Inventory<'a> {
    pub fn take(tree: &dyn FileTree, package: &PackageFolder, files: &'a [MetsFile]) -> Self {
        let mut lookup = PathLookup::new(tree);
        let mut present = HashMap::new();
        let mut originals = HashMap::new();
        for file in files {
            let path = find_file(&mut lookup, &package.root, &file.path);
            present.extend(path.map(|path| (file.path.as_str(), path)));
            if let Some(group) = file.group.as_deref().filter(|_| is_original(file)) {
                originals.entry(group).and_modify(|it| *it = None).or_insert(Some(file));
            }
        }
        let mut inventory =
            Self { present, access_copies: HashMap::new(), originals, is_dip: false };
        inventory.find_access_copies(tree, package, files);
        let has_original =
            files.iter().any(|it| is_original(it) && inventory.on_disk(it).is_some());
        inventory.is_dip = !has_original && !inventory.access_copies.is_empty();
        inventory
    }

    fn find_access_copies(
        &mut self,
        tree: &dyn FileTree,
        package: &PackageFolder,
        files: &'a [MetsFile],
    ) {
        let by_uuid: HashMap<_, _> =
            files.iter().filter_map(|file| Some((file.uuid.as_ref()?.as_bytes(), file))).collect();
        let listed: HashSet<_> = self.present.values().collect();
        for entry in tree.list(&package.objects).unwrap_or_default() {
            let path = package.objects.join(&entry.name);
            let uuid = entry.name.get(..UUID_LENGTH).unwrap_or_default().to_ascii_lowercase();
            if let Some(&file) = by_uuid.get(uuid.as_slice())
                && entry.kind == EntryKind::File
                && !listed.contains(&path)
            {
                // An access copy can be made from another copy.
                let original = self.original_of(file).unwrap_or(file);
                self.access_copies.entry(&original.path).or_default().push(path);
            }
        }
    }

    pub fn on_disk(&self, file: &MetsFile) -> Option<&RawPath> {
        self.present.get(file.path.as_str())
    }

    pub fn access_copies(&self, listed_path: &str) -> &[RawPath] {
        self.access_copies.get(listed_path).map_or(&[], Vec::as_slice)
    }

    /// The file that METS lists at this path or, if that is absent, its access copies.
    pub fn standing_for(&self, listed_path: &str) -> &[RawPath] {
        let own = self.present.get(listed_path).map(std::slice::from_ref);
        own.unwrap_or_else(|| self.access_copies(listed_path))
    }

    /// The original that `copy` was made from.
    pub fn original_of(&self, copy: &MetsFile) -> Option<&'a MetsFile> {
        *self.originals.get(copy.group.as_deref().filter(|_| !is_original(copy))?)?
    }

    /// Every file on disk that METS accounts for.
    pub fn known_paths(&self) -> impl Iterator<Item = &RawPath> {
        self.present.values().chain(self.access_copies.values().flatten())
    }
}

pub fn is_original(file: &MetsFile) -> bool {
    file.usage == "original"
}

/// The file at `listed` below `root`, even if its case or Unicode form changed in transit.
pub fn find_file(lookup: &mut PathLookup<'_>, root: &RawPath, listed: &str) -> Option<RawPath> {
    let base = PathBase { folder: root.clone(), prefix: RawPath::root() };
    let exact = root.join(listed.as_bytes());
    let matches = lookup.resolve(&[base], listed).into_iter();
    let files = matches.filter(|(_, kind)| *kind == EntryKind::File);
    files.map(|(path, _)| path).min_by_key(|path| *path != exact)
}
