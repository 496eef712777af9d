//! Puts verified copies of originals in the store, for sources that will not stay available.

use std::collections::HashSet;

use futures_util::{StreamExt, stream};

use super::{
    Original, Originals,
    errors::{error_to_problem, file_changed},
};
use crate::{
    archive::{
        error::Result,
        failpoint::failpoint,
        progress::{Progress, Stage},
    },
    model::{Digest, Entry, Problem, Version},
    store::StoreKey,
};

const BATCH_SIZE: i64 = 256;
const CONCURRENT_COPIES: usize = 4;

impl Originals {
    /// Copies every file that has no copy yet, including those that are left out.
    pub(in crate::archive) async fn copy_version(
        &self,
        version: &Version,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        progress.begin(
            Stage::Copying,
            self.catalogue.entries().end_position(version.id).await? as u64,
            0,
        );
        let mut from = 0;
        let mut problems = Vec::new();
        loop {
            let mut entries =
                self.catalogue.contents().uncopied_files(version.id, from, BATCH_SIZE).await?;
            let Some(next) = entries.last().map(|entry| entry.position + 1) else {
                return Ok(problems);
            };
            let mut digests = HashSet::new();
            entries.retain(|entry| digests.insert(entry.digest));

            let copy = |entry: Entry| async move { (self.copy_file(version, &entry).await, entry) };
            let mut results = stream::iter(entries).map(copy).buffered(CONCURRENT_COPIES);
            let mut copied = Vec::new();
            while let Some((result, entry)) = results.next().await {
                match result {
                    Ok(digest) => copied.extend(digest),
                    Err(error) => problems.push(error_to_problem(&entry, error)?),
                }
            }
            failpoint("copies-stored");
            self.catalogue.contents().set_copied(&copied, true).await?;
            progress.advance((next - from) as u64, 0);
            from = next;
        }
    }

    /// Returns the digest if it made a copy.
    async fn copy_file(&self, version: &Version, entry: &Entry) -> Result<Option<Digest>> {
        let (Original::InPlace(file, _), Some(digest)) =
            (self.locate_in(version, entry).await?, entry.digest)
        else {
            return Ok(None);
        };
        match self.store.put_file(&StoreKey::original(digest), file, Some(digest)).await? {
            true => Ok(Some(digest)),
            false => Err(file_changed().into()),
        }
    }
}
