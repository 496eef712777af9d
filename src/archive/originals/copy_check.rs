//! Looks in the store for the copies of files, and corrects what the catalogue says about them.

use std::collections::HashMap;

use futures_util::{StreamExt, TryStreamExt, stream};

use super::Originals;
use crate::{
    archive::error::Result,
    catalogue::CopyRecord,
    model::{Digest, Entry},
    store::{ObjectInfo, StoreKey},
};

const CONCURRENT_HASHES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::archive) enum CopyState {
    Intact,
    NeverMade,
    Missing,
    Damaged,
}

/// Which copies are read in full.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::archive) enum Rehash {
    /// Those that the catalogue does not know, and those that were modified since their last hash.
    IfModified,
    Always,
}

struct CheckedCopy {
    state: CopyState,
    old: CopyRecord,
    new: CopyRecord,
}

impl Originals {
    /// The state of the copy of each content in `entries`. If the store is out, this fails and
    /// changes nothing.
    pub(in crate::archive) async fn check_copies(
        &self,
        entries: &[Entry],
        rehash: Rehash,
    ) -> Result<HashMap<Digest, CopyState>> {
        let sizes: HashMap<Digest, u64> =
            entries.iter().filter_map(|entry| entry.digest.zip(entry.size())).collect();
        let records = self.catalogue.copies().of(&Vec::from_iter(sizes.keys().copied())).await?;
        let keys: Vec<_> = records.iter().map(|record| StoreKey::original(record.digest)).collect();
        let mut objects = self.store.find_all(keys).await?;
        let check = |record: CopyRecord| {
            let object = objects.remove(&StoreKey::original(record.digest));
            self.check_copy(record, object, sizes.get(&record.digest).copied(), rehash)
        };
        let checks: Vec<_> = records.into_iter().map(check).collect();
        let checked: Vec<_> =
            stream::iter(checks).buffer_unordered(CONCURRENT_HASHES).try_collect().await?;
        let changes: Vec<_> =
            checked.iter().map(|it| (it.old, it.new)).filter(|(old, new)| old != new).collect();
        self.catalogue.copies().correct(&changes).await?;
        Ok(checked.iter().map(|it| (it.new.digest, it.state)).collect())
    }

    async fn check_copy(
        &self,
        old: CopyRecord,
        object: Option<ObjectInfo>,
        size: Option<u64>,
        rehash: Rehash,
    ) -> Result<CheckedCopy> {
        let Some(object) = object else {
            let is_lost = old.is_expected();
            let state = if is_lost { CopyState::Missing } else { CopyState::NeverMade };
            let new = CopyRecord { is_intact: false, is_lost, modified: None, ..old };
            return Ok(CheckedCopy { state, old, new });
        };
        let modified = object.modified.timestamp_micros();
        // Earlier releases did not record the time.
        let is_as_recorded = old.modified.map_or(old.is_intact, |time| time == modified);
        let hash = async { Result::<_>::Ok(self.store.hash(&object).await? == old.digest) };
        let is_intact = match rehash {
            _ if Some(object.size) != size => false,
            Rehash::Always => hash.await?,
            Rehash::IfModified if is_as_recorded && old.is_expected() => old.is_intact,
            Rehash::IfModified => {
                self.rehashed_copies.get_or_insert_async(&(old.digest, modified), hash).await?
            }
        };
        let state = if is_intact { CopyState::Intact } else { CopyState::Damaged };
        let new = CopyRecord { is_intact, is_lost: !is_intact, modified: Some(modified), ..old };
        Ok(CheckedCopy { state, old, new })
    }
}
