//! Puts verified copies of originals in the store, for sources that will not stay available.

use std::collections::HashSet;

use futures_util::{StreamExt, stream};

use super::{
    Originals,
    copy_check::{CopyState, Rehash},
    errors::{error_to_problem, file_changed},
    in_source::open_one,
};
use crate::{
    archive::{
        error::{Error, Result},
        failpoint::failpoint,
        progress::{Progress, Stage},
    },
    catalogue::CopyRecord,
    model::{Digest, Entry, Problem, ProblemKind, Version},
    store::{StoreKey, UnreadableInput},
};

const BATCH_SIZE: i64 = 256;
const CONCURRENT_COPIES: usize = 4;

/// Which files must have a copy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::archive) enum CopyScope {
    /// Including those that are left out.
    All,
    /// Those whose copy is missing or damaged.
    Lost,
}

impl Originals {
    /// Copies each file in `scope` of which the store has no intact copy. Returns those that the
    /// source could not provide.
    pub(in crate::archive) async fn copy_version(
        &self,
        version: &Version,
        scope: CopyScope,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let end = self.catalogue.entries().end_position(version.id).await?;
        progress.begin(Stage::Copying, end as u64, 0);
        let mut from = 0;
        let mut problems = Vec::new();
        loop {
            let records =
                self.catalogue.entries().list_in_source(version.id, from, BATCH_SIZE).await?;
            let Some(last) = records.last() else { return Ok(problems) };
            from = last.entry.position + 1;
            let entries: Vec<_> = records.into_iter().map(|record| record.entry).collect();
            let count = entries.len() as u64;
            problems.extend(self.copy_batch(version, entries, scope).await?);
            progress.advance(count, 0);
        }
    }

    async fn copy_batch(
        &self,
        version: &Version,
        entries: Vec<Entry>,
        scope: CopyScope,
    ) -> Result<Vec<Problem>> {
        let states = self.check_copies(&entries, Rehash::IfModified).await?;
        let is_wanted = |digest: &Digest| match states.get(digest) {
            Some(CopyState::Intact) => false,
            Some(CopyState::Missing | CopyState::Damaged) => true,
            Some(CopyState::NeverMade) | None => scope == CopyScope::All,
        };
        let mut waiting: Vec<(Digest, Entry)> =
            entries.into_iter().filter_map(|it| Some((it.digest.filter(is_wanted)?, it))).collect();
        let mut copied = HashSet::new();
        let mut failed = Vec::new();
        // Each round tries one file of each content, so a duplicate stands in for one that is gone.
        while !waiting.is_empty() {
            let mut digests = HashSet::new();
            let round: Vec<_> = waiting.extract_if(.., |(it, _)| digests.insert(*it)).collect();
            let copy = |(digest, entry): (Digest, Entry)| async move {
                (self.copy_file(version, &entry, digest).await, digest, entry)
            };
            let mut results = stream::iter(round).map(copy).buffered(CONCURRENT_COPIES);
            while let Some((result, digest, entry)) = results.next().await {
                match result {
                    Ok(()) => drop(copied.insert(digest)),
                    Err(error) => failed.push((digest, copy_problem(&entry, error)?)),
                }
            }
            waiting.retain(|(digest, _)| !copied.contains(digest));
        }
        failpoint("copies-stored");
        self.record_copies(&copied).await?;
        failed.retain(|(digest, _)| !copied.contains(digest));
        Ok(failed.into_iter().map(|(_, problem)| problem).collect())
    }

    /// The store hashes what it writes, so the file is read once whatever its `Stat`.
    async fn copy_file(&self, version: &Version, entry: &Entry, digest: Digest) -> Result<()> {
        let (file, stat) = match open_one(version, entry).await? {
            Ok(opened) => opened,
            Err(error) => return Err(self.explain_open_error(version, entry, error).await),
        };
        let is_stored = Some(stat.size) == entry.size()
            && self.store.put_file(&StoreKey::original(digest), file, Some(digest)).await?;
        if is_stored { Ok(()) } else { Err(file_changed().into()) }
    }

    async fn record_copies(&self, digests: &HashSet<Digest>) -> Result<()> {
        let keys: Vec<_> = digests.iter().map(|&digest| StoreKey::original(digest)).collect();
        let objects = self.store.find_all(keys).await?;
        let change = |&digest: &Digest| {
            let object = objects.get(&StoreKey::original(digest));
            let object = object.ok_or_else(|| anyhow::anyhow!("the store lost a new copy"))?;
            let modified = Some(object.modified.timestamp_micros());
            let record = CopyRecord { digest, is_intact: true, is_lost: false, modified };
            Ok((record, record))
        };
        let changes = digests.iter().map(change).collect::<Result<Vec<_>>>()?;
        Ok(self.catalogue.copies().correct(&changes).await?)
    }
}

fn copy_problem(entry: &Entry, error: Error) -> Result<Problem> {
    match error {
        Error::Internal(error) if error.is::<UnreadableInput>() => {
            Ok(Problem::new(&entry.path, ProblemKind::Unreadable, error.to_string()))
        }
        error => error_to_problem(entry, error),
    }
}
