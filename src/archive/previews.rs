//! Has a version's contents rendered, in batches that any worker may take.

use std::{ops::RangeInclusive, time::Duration};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    Archive, Original, Progress, Refused, Stage,
    original::{Opened, changed, open_all},
};
use crate::{
    catalogue::Rendered,
    crawl::stat_of,
    model::{
        Cause, Derivative, Digest, Entry, Failure, Position, Problem, ProblemKind, Recipe, Record,
        Version,
    },
    render::renderer::Made,
};

/// Positions in a batch: few enough to share out a small ingest, enough to make its queries cheap.
const BATCH: Position = 256;
const OPEN_AT_ONCE: usize = 64;
/// Text that may wait in memory to be written with the rest of its batch.
const UNWRITTEN_TEXT: usize = 4 << 20;

/// The batch that starts at `first`, in a version that ends before `end`.
fn batch(first: Position, end: Position) -> RangeInclusive<Position> {
    first..=first.saturating_add(BATCH).min(end) - 1
}

impl Archive {
    /// Returns when every content of `version` has its derivative, whoever made it. The problems
    /// are of files that were no longer as the crawl had read them.
    pub(super) async fn render_version(
        &self,
        version: &Version,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let end = self.catalogue.end_of(version.id).await?;
        let firsts = self.catalogue.unrendered_runs(version.id, BATCH).await?;
        let mut waiting: Vec<_> = firsts.into_iter().map(|first| batch(first, end)).collect();
        progress.begin(Stage::Previews, waiting.iter().cloned().flatten().count() as u64, 0);
        let is_offered = self.offer_previews(version.id, &waiting).await?;
        let mut problems = Vec::new();
        while !waiting.is_empty() {
            // Two at a time, so that the renderers have work while one batch is being written.
            let attempt = |batch: RangeInclusive<Position>| async move {
                anyhow::Ok((self.render_batch(version, batch.clone(), progress).await?, batch))
            };
            let mut attempts =
                stream::iter(std::mem::take(&mut waiting)).map(attempt).buffer_unordered(2);
            while let Some(attempt) = attempts.try_next().await? {
                match attempt {
                    (Some(found), _) => problems.extend(found),
                    (None, batch) => waiting.push(batch),
                }
            }
            if !waiting.is_empty() {
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
        }
        if end > BATCH {
            self.catalogue.tidy_indexes().await?;
        }
        if is_offered {
            self.retract_previews(version.id).await?;
        }
        problems.sort_by(|a: &Problem, b| a.path.cmp(&b.path));
        Ok(problems)
    }

    /// `None` while another worker is at this batch.
    pub(super) async fn render_batch(
        &self,
        version: &Version,
        batch: RangeInclusive<Position>,
        progress: &Progress,
    ) -> Result<Option<Vec<Problem>>> {
        let work = format!("previews {} {}", version.id.0, batch.start());
        let Some(_claim) = self.catalogue.claim(&work).await? else { return Ok(None) };
        let entries = self.catalogue.unrendered(version.id, batch.clone()).await?;
        progress.advance((batch.count() - entries.len()) as u64, 0);
        self.render_entries(version, entries, progress).await.map(Some)
    }

    async fn render_entries(
        &self,
        version: &Version,
        entries: Vec<Entry>,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let open = |some: Vec<Entry>| async move {
            let opened = open_all(version, &some).await?;
            anyhow::Ok(stream::iter(some.into_iter().zip(opened).map(anyhow::Ok)))
        };
        let render = |(entry, opened): (Entry, Opened)| async move {
            let rendered =
                async { self.render_from(self.vouch(&entry, opened).await?, &entry, None).await };
            Ok((rendered.await, entry))
        };
        // More than there are renderers, so that none waits while a result is being stored.
        let at_once = (4 * self.config.cores.get()).min(OPEN_AT_ONCE);
        let opened = stream::iter(entries).chunks(OPEN_AT_ONCE).then(open).try_flatten().boxed();
        let mut results = opened.map_ok(render).try_buffer_unordered(at_once).boxed();
        let (mut unwritten, mut text, mut problems) = (Vec::new(), 0, Vec::new());
        while let Some((result, entry)) = results.try_next().await? {
            progress.advance(1, 0);
            match result {
                Ok(rendered) => {
                    text += rendered.text.iter().map(String::len).sum::<usize>();
                    unwritten.push(rendered);
                }
                Err(error) => problems.push(as_problem(&entry, error)?),
            }
            if text > UNWRITTEN_TEXT {
                self.keep(std::mem::take(&mut unwritten)).await?;
                text = 0;
            }
        }
        self.keep(unwritten).await?;
        Ok(problems)
    }

    /// Catalogues new derivatives, and screens their text while it is at hand.
    pub(super) async fn keep(&self, results: Vec<Rendered>) -> Result<()> {
        if results.is_empty() {
            return Ok(());
        }
        let added = self.catalogue.add_derivatives(&results).await?;
        self.screen_added(added, results).await
    }

    /// Does the slow work that renderers left, and has each result served as it arrives.
    /// A file that is no longer there keeps its place in the line for the next ingest or retry.
    pub(super) async fn finish_version(
        &self,
        version: &Version,
        progress: &Progress,
    ) -> Result<()> {
        let pending = self.catalogue.pending(version.id).await?;
        progress.begin(Stage::Surrogates, pending.len() as u64, 0);
        let finish = |record: Record| async move {
            match self.render(version, &record.entry, Some(record.derivative)).await {
                Ok(rendered) => self.catalogue.replace_derivatives_unannounced(&[rendered]).await?,
                Err(error) => {
                    tracing::warn!(problem = ?as_problem(&record.entry, error)?, "no surrogate")
                }
            }
            progress.advance(1, 0);
            anyhow::Ok(())
        };
        let finishing = stream::iter(pending).map(finish).buffer_unordered(self.config.cores.get());
        let finished: Result<()> = finishing.try_collect().await;
        self.catalogue.announce_surrogates().await?;
        finished
    }

    /// Examines a file, or with `examined` finishes it.
    pub(super) async fn render(
        &self,
        version: &Version,
        entry: &Entry,
        examined: Option<Derivative>,
    ) -> Result<Rendered> {
        self.render_from(self.locate(version, entry).await?, entry, examined).await
    }

    async fn render_from(
        &self,
        original: Original,
        entry: &Entry,
        examined: Option<Derivative>,
    ) -> Result<Rendered> {
        let (Some(digest), Some(recipe), Some(format)) =
            (entry.digest, &entry.recipe, &entry.format)
        else {
            anyhow::bail!("{} has nothing to render", entry.path);
        };
        let (file, stat) = self.opened(original).await?;
        let input = file.try_clone()?;
        let made = match examined {
            _ if entry.size() == Some(0) => {
                Derivative::failed(Failure::new(Cause::Empty, "the file has no bytes")).into()
            }
            None => self.deriver.examine(digest, recipe, format, input).await?,
            Some(examined) => self.deriver.finish(digest, recipe, format, input, examined).await?,
        };
        // What was made from other bytes must not be filed under this digest.
        if stat.is_some_and(|stat| stat_of(&file).ok() != Some(stat)) {
            return Err(changed().into());
        }
        Ok(rendered(digest, recipe.clone(), made))
    }
}

pub(super) fn rendered(digest: Digest, recipe: Recipe, made: Made) -> Rendered {
    let Made { derivative, text, excerpt } = made;
    Rendered { digest, recipe, derivative, text, excerpt }
}

/// A fault of one file as a problem. Faults of the store or the machine stay errors.
pub(super) fn as_problem(entry: &Entry, error: anyhow::Error) -> Result<Problem> {
    let kind = match error.downcast_ref() {
        Some(Refused::Gone(_)) => ProblemKind::Missing,
        Some(Refused::Conflict(_)) => ProblemKind::Changed,
        _ => return Err(error.context(format!("while working on {}", entry.path))),
    };
    Ok(Problem::new(&entry.path, kind, error.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_batch_ends_with_the_version() {
        assert_eq!([0, 256, 512].map(|first| batch(first, 513)), [0..=255, 256..=511, 512..=512]);
    }
}
