//! Puts the objects of a backup into a store, and takes them out again if the restore fails.

use std::{
    collections::{HashMap, HashSet},
    fs::File,
};

use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    files::{BackupFiles, CONCURRENT_FILES},
    manifest::ObjectRecord,
};
use crate::{
    archive::progress::{Progress, Stage},
    model::{Digest, StoreId},
    store::{ObjectInfo, Store, StoreKey},
};

pub(super) struct TargetStore<'a> {
    store: &'a Store,
    objects: &'a [ObjectRecord],
    existing: HashMap<StoreKey, ObjectInfo>,
    /// The contents of which the store had nothing.
    new_contents: HashSet<Digest>,
    /// Whether it is the very store that was backed up.
    pub is_original: bool,
}

impl<'a> TargetStore<'a> {
    /// Accepts the store that was backed up, and one with nothing that the backup lacks, as an
    /// interrupted restore leaves it. That may have the marker of the empty catalogue, `replaced`.
    pub async fn inspect(
        store: &'a Store,
        objects: &'a [ObjectRecord],
        backed_up: Option<&StoreId>,
        replaced: Option<&StoreId>,
    ) -> Result<Self> {
        let marker = store.read_marker().await?;
        let listed = store.list_all().await?;
        let mut new_contents: HashSet<_> =
            objects.iter().filter_map(|it| it.key.digest()).collect();
        let is_subset = listed.iter().all(|(content, _)| new_contents.contains(content));
        // A catalogue that had adopted no store yet has since adopted its first.
        let adopted =
            backed_up.map(|id| StoreId { generation: id.generation.max(1), ..id.clone() });
        let is_original = marker.is_some() && marker == adopted;
        let is_unclaimed =
            marker.is_none_or(|found| replaced.is_some_and(|id| id.archive == found.archive));
        ensure!(
            is_original || (is_unclaimed && is_subset),
            "the store at {} is neither empty nor the one that was backed up: name a new one with \
             --store",
            store.location()
        );
        for (content, _) in &listed {
            new_contents.remove(content);
        }
        let existing = listed.into_iter().map(|(_, it)| (it.key.clone(), it)).collect();
        Ok(Self { store, objects, existing, new_contents, is_original })
    }

    /// Returns how many objects had to be written.
    pub async fn fill(&self, files: &BackupFiles, progress: &Progress) -> Result<u64> {
        let bytes = self.objects.iter().map(|object| object.file.size).sum();
        progress.begin(Stage::Copying, self.objects.len() as u64, bytes);
        let has_failed = std::cell::Cell::new(false);
        let put = async |object: &ObjectRecord| {
            if has_failed.get() {
                return Ok(false);
            }
            let result = self.put(files, object).await.inspect_err(|_| has_failed.set(true));
            progress.advance(1, object.file.size);
            result.with_context(|| format!("cannot restore the object {}", object.key))
        };
        // Every write ends before an error is returned, so that none lands after the undo.
        let results = stream::iter(self.objects).map(put).buffer_unordered(CONCURRENT_FILES);
        let add =
            async |sum: Result<u64>, is_written: Result<bool>| Ok(sum? + u64::from(is_written?));
        results.fold(Ok(0), add).await
    }

    async fn put(&self, files: &BackupFiles, object: &ObjectRecord) -> Result<bool> {
        if let Some(existing) = self.existing.get(&object.key)
            && (object.is_damaged() || self.store.hash(existing).await? == object.file.sha256)
        {
            return Ok(false);
        }
        let file = File::open(files.path(object.file))?;
        let is_stored = self.store.put_file(&object.key, file, Some(object.file.sha256)).await?;
        ensure!(is_stored, "its file in the backup has changed since it was checked");
        Ok(true)
    }

    pub async fn undo(&self) -> Result<()> {
        let deletions = stream::iter(&self.new_contents).map(|&it| self.store.delete_content(it));
        deletions.buffer_unordered(CONCURRENT_FILES).map_ok(drop).try_collect().await
    }
}
