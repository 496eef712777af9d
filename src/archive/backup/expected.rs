//! Which objects a catalogue says that its store has.

use std::collections::HashSet;

use anyhow::Result;
use futures_util::TryStreamExt;

use super::manifest::ObjectRecord;
use crate::{catalogue::backup::Snapshot, model::Digest, store::StoreKey};

#[derive(Default)]
pub(super) struct ExpectedObjects {
    pub keys: HashSet<StoreKey>,
    /// Those of the sources' own files, whether or not the catalogue names an object of theirs.
    pub contents: HashSet<Digest>,
}

impl ExpectedObjects {
    pub async fn read(snapshot: &mut Snapshot) -> Result<Self> {
        let mut expected = Self::default();
        let mut contents = snapshot.contents();
        while let Some((digest, is_copied)) = contents.try_next().await? {
            expected.contents.insert(digest);
            expected.keys.extend(is_copied.then(|| StoreKey::original(digest)));
        }
        drop(contents);
        let mut derivatives = snapshot.derivatives();
        while let Some((digest, recipe, derivative)) = derivatives.try_next().await? {
            let key = |artifact| StoreKey::artifact(digest, &recipe, artifact);
            expected.keys.extend(derivative.artifacts().map(key));
        }
        drop(derivatives);
        let packs = snapshot.packs().await?.into_iter();
        expected.keys.extend(packs.map(|(container, pack)| StoreKey::pack(container, pack)));
        for member in snapshot.only_members().await? {
            expected.contents.remove(&member);
        }
        Ok(expected)
    }

    /// How many contents have no good copy among `records`.
    pub fn count_without_copy(&self, records: &[ObjectRecord]) -> u64 {
        let copies = records.iter().filter(|it| !it.is_damaged()).filter_map(|it| it.original_of());
        (self.contents.len() - copies.filter(|it| self.contents.contains(it)).count()) as u64
    }
}
