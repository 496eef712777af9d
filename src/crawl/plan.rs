//! What a walk is told about a source beforehand, by the packages in it.

use std::collections::{HashMap, HashSet};

use super::FolderEntry;
use crate::model::RawPath;

/// Paths are relative to the arrangement.
#[derive(Debug, Default)]
pub(crate) struct WalkPlan {
    /// Files and folders that are left out as transfer documentation.
    pub documentation: HashSet<RawPath>,
    /// For each folder with an order of its own, the place of each name.
    places: HashMap<RawPath, HashMap<Vec<u8>, usize>>,
}

impl WalkPlan {
    /// Puts `path`, and the folders between `top` and it, after all that has a place already.
    pub fn place_next(&mut self, top: &RawPath, path: &RawPath) {
        let mut folder = top.clone();
        for name in path.strip_prefix(top).unwrap_or_default().segments() {
            let places = self.places.entry(folder.clone()).or_default();
            let next = places.len();
            places.entry(name.to_vec()).or_insert(next);
            folder = folder.join(name);
        }
    }

    /// Names without a place come last, and keep their order.
    pub(super) fn sort(&self, folder: &RawPath, mut names: Vec<FolderEntry>) -> Vec<FolderEntry> {
        if let Some(places) = self.places.get(folder) {
            names.sort_by_cached_key(|it| places.get(&it.name).copied().unwrap_or(usize::MAX));
        }
        names
    }
}
