//! Copies the store into a backup, and compares it with what the catalogue expects.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    expected::ExpectedObjects,
    files::{BackupFile, BackupFiles, CONCURRENT_FILES},
    folder::BackupIndex,
    manifest::{ObjectProblem, ObjectProblemKind, ObjectRecord},
};
use crate::{
    archive::progress::{Progress, Stage},
    disk::Reserve,
    model::Digest,
    store::{ObjectInfo, Store, StoreKey},
};

/// An object up to this size is read with one request.
const SMALL_OBJECT_BYTES: u64 = 4 << 20;

pub(super) struct ObjectCopier<'a> {
    pub store: &'a Store,
    pub files: &'a BackupFiles,
    pub reserve: &'a Reserve,
    pub progress: &'a Progress,
    /// The folder's last complete backup.
    pub previous: Option<&'a BackupIndex>,
}

#[derive(Default)]
pub(super) struct CopiedObjects {
    pub records: Vec<ObjectRecord>,
    pub problems: Vec<ObjectProblem>,
    /// How many the folder did not have already.
    pub copied: u64,
}

impl ObjectCopier<'_> {
    pub async fn copy_all(&self, expected: &ExpectedObjects) -> Result<CopiedObjects> {
        let earlier = self.previous.iter().flat_map(|index| &index.objects);
        let earlier: HashMap<&StoreKey, _> = earlier.map(|it| (&it.key, it)).collect();
        let listed = self.store.list_all().await?;
        let bytes = listed.iter().map(|(_, object)| object.size).sum();
        self.progress.begin(Stage::Copying, listed.len() as u64, bytes);

        let copy = async |(content, object): (Digest, ObjectInfo)| {
            let result = self.copy(content, &object, earlier.get(&object.key).copied()).await;
            self.progress.advance(1, object.size);
            result.with_context(|| format!("cannot back up the object {}", object.key))
        };
        let mut results = stream::iter(listed).map(copy).buffer_unordered(CONCURRENT_FILES);
        let mut output = CopiedObjects::default();
        let mut records = HashMap::new();
        while let Some(result) = results.try_next().await? {
            let Some((record, is_new)) = result else { continue };
            output.copied += u64::from(is_new);
            records.insert(record.key.clone(), record);
        }

        let fault = |record: Option<&ObjectRecord>| match record {
            None => Some(ObjectProblemKind::Missing),
            Some(record) => record.is_damaged().then_some(ObjectProblemKind::Damaged),
        };
        let faults = expected.keys.iter().filter_map(|key| Some((key, fault(records.get(key))?)));
        let faults: Vec<_> = faults.collect();
        // The backup's may be the last good copy, also after `verify` has written the store's off.
        for (&key, &old) in &earlier {
            let is_wanted = expected.keys.contains(key)
                || old.original_of().is_some_and(|content| expected.contents.contains(&content));
            let is_better = fault(records.get(key)).is_some() && !old.is_damaged();
            if is_wanted && is_better && self.is_intact(old.file).await? {
                records.insert(key.clone(), old.clone());
            }
        }
        for (key, kind) in faults {
            let kept = fault(records.get(key)).is_none();
            let key = key.to_string();
            output.problems.push(ObjectProblem { key, kind, kept, reference: None, path: None });
        }
        output.problems.sort_by(|a, b| a.key.cmp(&b.key));
        output.records = records.into_values().collect();
        output.records.sort_by_cached_key(|record| record.key.to_string());
        Ok(output)
    }

    /// With whether it had to be copied. `None` if the object has gone since it was listed.
    async fn copy(
        &self,
        content: Digest,
        object: &ObjectInfo,
        earlier: Option<&ObjectRecord>,
    ) -> Result<Option<(ObjectRecord, bool)>> {
        let ObjectInfo { key, size, modified } = object;
        let record = |file| ObjectRecord { key: key.clone(), modified: *modified, file };
        let unchanged = earlier.filter(|it| (it.modified, it.file.size) == (*modified, *size));
        // A copy's checksum is known, so one that an interrupted run left can be used too.
        let leftover = (earlier.is_none() && *key == StoreKey::original(content))
            .then_some(BackupFile { sha256: content, size: *size });
        if let Some(file) = unchanged.map(|it| it.file).or(leftover)
            && self.is_intact(file).await?
        {
            return Ok(Some((record(file), false)));
        }
        self.reserve.require(self.files.dir(), *size).await?;
        Ok(self.download(object).await?.map(|file| (record(file), true)))
    }

    async fn download(
        &self,
        ObjectInfo { key, size, .. }: &ObjectInfo,
    ) -> Result<Option<BackupFile>> {
        if *size <= SMALL_OBJECT_BYTES {
            let Some(bytes) = self.store.get(key).await? else { return Ok(None) };
            return self.files.add(stream::iter([Ok(bytes)])).await.map(Some);
        }
        let Some(size) = self.store.size(key).await? else { return Ok(None) };
        let file = self.files.add(self.store.stream(key, 0..size).await?.err_into()).await?;
        // The range would have cut short a longer object that took its place.
        ensure!(
            self.store.size(key).await?.is_none_or(|now| now == file.size),
            "it was replaced while it was read: run the backup again"
        );
        Ok(Some(file))
    }

    async fn is_intact(&self, file: BackupFile) -> Result<bool> {
        self.files.is_intact(file, self.previous.map_or(0, |index| index.written)).await
    }
}
