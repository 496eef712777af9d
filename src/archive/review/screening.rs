//! Has each content's text screened, once for each set of patterns.

use std::{mem, ops::RangeInclusive, sync::Arc};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::{
    archive::{Archive, blocking},
    catalogue::{
        Rendered,
        review::{Page, Unscreened},
    },
    model::{Position, VersionId},
    screen::{
        Finding, Screener, {self},
    },
};

/// Positions in one round of queries.
const BATCH: Position = 2000;
/// Text that may wait in memory to be screened.
const WAITING_TEXT: usize = 2 << 20;

impl Archive {
    /// Runs at the end of every ingest and retry, when the version's text is in the catalogue.
    pub async fn screen(&self, version: VersionId) -> Result<()> {
        let patterns = screen::fingerprint(&self.config.screening);
        match self.catalogue.screening_due(version, patterns).await? {
            Some(revision) => self.screen_at(version, revision).await,
            None => Ok(()),
        }
    }

    /// Looks at every content, even if nothing has happened to the accession since last time.
    pub async fn screen_at(&self, version: VersionId, revision: i64) -> Result<()> {
        let patterns = screen::fingerprint(&self.config.screening);
        let firsts = self.catalogue.unscreened_runs(version, BATCH, patterns).await?;
        let batch = |first: Position| {
            self.screen_batch(version, first..=first.saturating_add(BATCH - 1), patterns)
        };
        let at_once = self.config.cores.get().min(4);
        stream::iter(firsts).map(batch).buffer_unordered(at_once).try_collect::<()>().await?;
        Ok(self.catalogue.end_screening(version, patterns, revision).await?)
    }

    /// Screens the contents that were just `added`, each with its place among `results`.
    pub(in crate::archive) async fn screen_added(
        &self,
        added: Vec<(usize, Unscreened)>,
        mut results: Vec<Rendered>,
    ) -> Result<()> {
        let (mut pages, mut contents) = (Vec::new(), Vec::new());
        for (content, (place, unscreened)) in (0..).zip(added) {
            let text = (1..).zip(mem::take(&mut results[place].text));
            pages.extend(text.map(|(page, body)| Page { content, page, body }));
            contents.push(unscreened);
        }
        let found =
            read(&self.screener, pages, contents.iter().map(apart_from_text).collect()).await?;
        let patterns = screen::fingerprint(&self.config.screening);
        Ok(self.catalogue.add_findings(&contents, &found, patterns).await?)
    }

    async fn screen_batch(
        &self,
        version: VersionId,
        positions: RangeInclusive<Position>,
        patterns: i64,
    ) -> Result<()> {
        let contents = self.catalogue.unscreened(version, positions, patterns).await?;
        if contents.is_empty() {
            return Ok(());
        }
        let mut found: Vec<_> = contents.iter().map(apart_from_text).collect();
        let (mut pages, mut waiting, mut bytes) =
            (self.catalogue.pages_of(&contents), Vec::new(), 0);
        while let Some(page) = pages.try_next().await? {
            bytes += page.body.len();
            waiting.push(page);
            if bytes > WAITING_TEXT {
                (found, bytes) = (read(&self.screener, mem::take(&mut waiting), found).await?, 0);
            }
        }
        drop(pages);
        let found = read(&self.screener, waiting, found).await?;
        Ok(self.catalogue.add_findings(&contents, &found, patterns).await?)
    }
}

fn apart_from_text(content: &Unscreened) -> Vec<Finding> {
    Vec::from_iter(content.is_located.then(Finding::location))
}

async fn read(
    screener: &Arc<Screener>,
    pages: Vec<Page>,
    mut found: Vec<Vec<Finding>>,
) -> Result<Vec<Vec<Finding>>> {
    let screener = Arc::clone(screener);
    blocking(move || {
        for Page { content, page, body } in pages {
            screener.screen(page, &body, &mut found[content as usize]);
        }
        found
    })
    .await
}
