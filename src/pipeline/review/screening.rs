//! Has each content's text screened, once for each set of patterns.

use std::{mem, ops::RangeInclusive, sync::Arc};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::{
    catalogue::review::Page,
    model::{Position, VersionId},
    pipeline::{Archive, blocking},
    screen::{self, Finding, Screener},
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
        let screener = Arc::new(Screener::new(&self.config.screening));
        let firsts = (0..self.catalogue.end_of(version).await?).step_by(BATCH as usize);
        let batch = |first: Position| {
            let positions = first..=first.saturating_add(BATCH - 1);
            self.screen_batch(version, positions, Arc::clone(&screener), patterns)
        };
        let at_once = self.config.cores.get().min(4);
        stream::iter(firsts).map(batch).buffer_unordered(at_once).try_collect::<()>().await?;
        Ok(self.catalogue.end_screening(version, patterns, revision).await?)
    }

    async fn screen_batch(
        &self,
        version: VersionId,
        positions: RangeInclusive<Position>,
        screener: Arc<Screener>,
        patterns: i64,
    ) -> Result<()> {
        let contents = self.catalogue.unscreened(version, positions, patterns).await?;
        if contents.is_empty() {
            return Ok(());
        }
        let located = |is_located: bool| Vec::from_iter(is_located.then(Finding::location));
        let mut found: Vec<_> =
            contents.iter().map(|content| located(content.is_located)).collect();
        let (mut pages, mut waiting, mut bytes) =
            (self.catalogue.pages_of(&contents), Vec::new(), 0);
        while let Some(page) = pages.try_next().await? {
            bytes += page.body.len();
            waiting.push(page);
            if bytes > WAITING_TEXT {
                (found, bytes) = (read(&screener, mem::take(&mut waiting), found).await?, 0);
            }
        }
        drop(pages);
        let found = read(&screener, waiting, found).await?;
        Ok(self.catalogue.add_findings(&contents, &found, patterns).await?)
    }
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
