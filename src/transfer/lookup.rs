//! Resolves a path that a person typed to entries of the source. Paths are relative to the top of
//! the source, and are looked up only by listing its folders, so none can escape it.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::{
    crawl::{FolderEntry, Source},
    model::{EntryKind, RawPath, display_name},
    tabular::encoding,
};

/// Removes the differences that copying and retyping introduce: encoding, Unicode form, case and
/// surrounding whitespace.
pub fn normalize_name(name: &[u8]) -> String {
    to_nfc(name).trim().to_lowercase()
}

fn to_nfc(name: &[u8]) -> String {
    match std::str::from_utf8(name) {
        Ok(text) if text.is_ascii() => text.to_owned(),
        Ok(text) => text.nfc().collect(),
        Err(_) => encoding::decode(name).nfc().collect(),
    }
}

pub struct PathLookup<'a> {
    source: &'a Source,
    /// A cache of folder listings, by normalised name.
    listings: HashMap<RawPath, HashMap<String, Vec<FolderEntry>>>,
}

impl<'a> PathLookup<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, listings: HashMap::new() }
    }

    /// The entries of `folder` with this name. Names that look identical all match, since nobody
    /// can tell which was meant. Names that differ in case match only if none is identical.
    pub fn find_children(&mut self, folder: &RawPath, name: &str) -> Vec<(RawPath, EntryKind)> {
        let listing = self.listings.entry(folder.clone()).or_insert_with(|| {
            let mut listing: HashMap<_, Vec<_>> = HashMap::new();
            // The crawl reports a folder that cannot be listed.
            for entry in self.source.folder(folder).and_then(|f| f.list()).unwrap_or_default() {
                let normalized = normalize_name(&entry.name);
                let displayed = normalize_name(display_name(&entry.name).as_bytes());
                if displayed != normalized {
                    listing.entry(displayed).or_default().push(entry.clone());
                }
                listing.entry(normalized).or_default().push(entry);
            }
            listing
        });
        let candidates =
            listing.get(&normalize_name(name.as_bytes())).map_or(&[][..], Vec::as_slice);
        let looks_identical =
            |entry: &FolderEntry| to_nfc(&entry.name).trim() == to_nfc(name.as_bytes()).trim();
        let has_identical = candidates.iter().any(looks_identical);
        let matching = candidates.iter().filter(|entry| !has_identical || looks_identical(entry));
        matching.map(|entry| (folder.join(&entry.name), entry.kind)).collect()
    }

    /// The first entry of this kind among [`Self::find_children`].
    pub fn find_child(&mut self, folder: &RawPath, name: &str, kind: EntryKind) -> Option<RawPath> {
        self.find_children(folder, name)
            .into_iter()
            .find(|matched| matched.1 == kind)
            .map(|matched| matched.0)
    }

    /// The entries that `typed` refers to, under the first of `bases` that has any. A base is a
    /// folder, and the leading segments, if any, that the path must have and that are stripped.
    pub fn resolve(
        &mut self,
        bases: &[(RawPath, Vec<String>)],
        typed: &str,
    ) -> Vec<(RawPath, EntryKind)> {
        // A backslash is a separator, unless a name really has one.
        let separator_sets: &[&[char]] =
            if typed.contains('\\') { &[&['/', '\\'], &['/']] } else { &[&['/']] };
        for separators in separator_sets {
            let names: Vec<_> =
                typed.split(*separators).filter(|name| !matches!(*name, "" | ".")).collect();
            for (base, prefix) in bases {
                let Some((start, rest)) = names.split_at_checked(prefix.len()) else { continue };
                if !start
                    .iter()
                    .map(|name| normalize_name(name.as_bytes()))
                    .eq(prefix.iter().cloned())
                {
                    continue;
                }
                let matched =
                    rest.iter().fold(vec![(base.clone(), EntryKind::Folder)], |folders, name| {
                        folders
                            .iter()
                            .flat_map(|(folder, _)| self.find_children(folder, name))
                            .collect()
                    });
                if !matched.is_empty() {
                    return matched;
                }
            }
        }
        Vec::new()
    }
}
