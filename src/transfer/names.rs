//! Finds the entries that a path typed by a person means. Paths here start at the top of the
//! source, and are looked up only by listing its folders, so none can lead out of it.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::encoding;
use crate::{
    crawl::{Listed, Source},
    model::{EntryKind, RawPath, display_name},
};

/// A name without the differences that copying and retyping make: encoding, Unicode form, case,
/// and blanks at its ends.
pub fn loose(name: &[u8]) -> String {
    composed(name).trim().to_lowercase()
}

fn composed(name: &[u8]) -> String {
    match std::str::from_utf8(name) {
        Ok(text) if text.is_ascii() => text.to_owned(),
        Ok(text) => text.nfc().collect(),
        Err(_) => encoding::decode(name).nfc().collect(),
    }
}

pub struct Names<'a> {
    source: &'a Source,
    /// What each folder seen so far holds, by loose name.
    listings: HashMap<RawPath, HashMap<String, Vec<Listed>>>,
}

impl<'a> Names<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, listings: HashMap::new() }
    }

    /// What `folder` holds by this name. Names that look the same all count, since nobody can
    /// tell which was meant; names in another case count only when there is no other.
    pub fn children(&mut self, folder: &RawPath, name: &str) -> Vec<(RawPath, EntryKind)> {
        let listing = self.listings.entry(folder.clone()).or_insert_with(|| {
            let mut listing: HashMap<_, Vec<_>> = HashMap::new();
            // The crawl reports a folder that cannot be listed.
            for entry in self.source.folder(folder).and_then(|f| f.list()).unwrap_or_default() {
                let (plain, shown) =
                    (loose(&entry.name), loose(display_name(&entry.name).as_bytes()));
                if shown != plain {
                    listing.entry(shown).or_default().push(entry.clone());
                }
                listing.entry(plain).or_default().push(entry);
            }
            listing
        });
        let alike = listing.get(&loose(name.as_bytes())).map_or(&[][..], Vec::as_slice);
        let is_twin =
            |entry: &Listed| composed(&entry.name).trim() == composed(name.as_bytes()).trim();
        let has_twin = alike.iter().any(is_twin);
        let meant = alike.iter().filter(|entry| !has_twin || is_twin(entry));
        meant.map(|entry| (folder.join(&entry.name), entry.kind)).collect()
    }

    /// The first entry of this kind among [`Self::children`].
    pub fn child(&mut self, folder: &RawPath, name: &str, kind: EntryKind) -> Option<RawPath> {
        self.children(folder, name).into_iter().find(|found| found.1 == kind).map(|found| found.0)
    }

    /// The entries that `typed` means, from the first of `bases` under which there are any.
    /// A base is a folder and a name that the path must start with, or none.
    pub fn find(
        &mut self,
        bases: &[(RawPath, Vec<String>)],
        typed: &str,
    ) -> Vec<(RawPath, EntryKind)> {
        // A backslash is a separator, unless a name really has one.
        let ways: &[&[char]] =
            if typed.contains('\\') { &[&['/', '\\'], &['/']] } else { &[&['/']] };
        for separators in ways {
            let names: Vec<_> =
                typed.split(*separators).filter(|name| !matches!(*name, "" | ".")).collect();
            for (base, prefix) in bases {
                let Some((start, rest)) = names.split_at_checked(prefix.len()) else { continue };
                if !start.iter().map(|name| loose(name.as_bytes())).eq(prefix.iter().cloned()) {
                    continue;
                }
                let found =
                    rest.iter().fold(vec![(base.clone(), EntryKind::Folder)], |folders, name| {
                        folders.iter().flat_map(|(folder, _)| self.children(folder, name)).collect()
                    });
                if !found.is_empty() {
                    return found;
                }
            }
        }
        Vec::new()
    }
}
