//! Keeps verified copies of originals in the store, for sources that will go away.

use std::collections::HashSet;

use anyhow::Result;
use futures_util::{StreamExt, stream};

use super::{Archive, Original, Progress, Stage, original::changed, previews::as_problem};
use crate::{
    model::{Digest, Entry, Problem, Version},
    store::Key,
};

impl Archive {
    /// Copies every file that has no copy yet, also those that are left out.
    pub(super) async fn copy_version(
        &self,
        version: &Version,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        progress.begin(Stage::Copying, self.catalogue.end_of(version.id).await? as u64, 0);
        let (mut from, mut problems) = (0, Vec::new());
        loop {
            let mut entries = self.catalogue.uncopied(version.id, from, 256).await?;
            let Some(next) = entries.last().map(|entry| entry.position + 1) else {
                return Ok(problems);
            };
            let mut seen = HashSet::new();
            entries.retain(|entry| seen.insert(entry.digest));

            let copy = |entry: Entry| async move { (self.copy(version, &entry).await, entry) };
            let mut results = stream::iter(entries).map(copy).buffered(4);
            let mut copied = Vec::new();
            while let Some((result, entry)) = results.next().await {
                match result {
                    Ok(digest) => copied.extend(digest),
                    Err(error) => problems.push(as_problem(&entry, error)?),
                }
            }
            self.catalogue.set_copied(&copied, true).await?;
            progress.advance((next - from) as u64, 0);
            from = next;
        }
    }

    async fn copy(&self, version: &Version, entry: &Entry) -> Result<Option<Digest>> {
        let (Original::InPlace(file, _), Some(digest)) =
            (self.locate(version, entry).await?, entry.digest)
        else {
            return Ok(None);
        };
        match self.store.put_file(&Key::copy(digest), file, Some(digest)).await? {
            true => Ok(Some(digest)),
            false => Err(changed().into()),
        }
    }
}
