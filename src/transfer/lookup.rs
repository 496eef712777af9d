//! Resolves the paths in a transfer's metadata to entries of the source. They are looked up only by
//! listing its folders, so none can escape it.

use std::collections::HashMap;

use super::file_tree::FileTree;
use crate::{
    crawl::typed_path::{FolderNames, NameMatching, PathBase},
    model::{EntryKind, RawPath},
};

pub struct PathLookup<'a> {
    source: &'a dyn FileTree,
    /// A cache of folder listings.
    folders: HashMap<RawPath, FolderNames<EntryKind>>,
}

impl<'a> PathLookup<'a> {
    pub fn new(source: &'a dyn FileTree) -> Self {
        Self { source, folders: HashMap::new() }
    }

    /// The entries of `folder` that `name` may mean.
    pub fn find_children(
        &mut self,
        folder: &RawPath,
        name: impl AsRef<[u8]>,
    ) -> Vec<(RawPath, EntryKind)> {
        let names = self.folders.entry(folder.clone()).or_insert_with(|| {
            // The crawl reports a folder that cannot be listed.
            let entries = self.source.list(folder).unwrap_or_default();
            let children = entries.into_iter().map(|entry| (folder.join(&entry.name), entry.kind));
            FolderNames::new(NameMatching::Lenient, children)
        });
        names.find(name.as_ref())
    }

    /// The first entry of this kind among [`Self::find_children`].
    pub fn find_child(&mut self, folder: &RawPath, name: &str, kind: EntryKind) -> Option<RawPath> {
        let mut children = self.find_children(folder, name).into_iter();
        children.find(|child| child.1 == kind).map(|(path, _)| path)
    }

    /// Whether `typed` may go on below a file, as the path of a member does.
    pub fn enters_file(&mut self, bases: &[PathBase], typed: &str) -> bool {
        let interpretations = NameMatching::Lenient.interpretations(typed.as_bytes(), bases);
        interpretations.into_iter().any(|(start, names)| {
            let mut matches = vec![(start.clone(), EntryKind::Folder)];
            names.into_iter().any(|name| {
                let is_below_file = matches.iter().any(|it| it.1 == EntryKind::File);
                matches = matches.iter().flat_map(|(it, _)| self.find_children(it, name)).collect();
                is_below_file
            })
        })
    }

    /// The entries that `typed` refers to, under the first of `bases` that has any.
    pub fn resolve(&mut self, bases: &[PathBase], typed: &str) -> Vec<(RawPath, EntryKind)> {
        for (start, names) in NameMatching::Lenient.interpretations(typed.as_bytes(), bases) {
            let mut matches = vec![(start.clone(), EntryKind::Folder)];
            for name in names {
                matches = matches.iter().flat_map(|(it, _)| self.find_children(it, name)).collect();
            }
            if !matches.is_empty() {
                return matches;
            }
        }
        Vec::new()
    }
}
