//! Runs `screen` over each content's text, once for each set of patterns, and stores the findings.

use std::{mem, ops::RangeInclusive, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{blocking::blocking, error::Result};
use crate::{
    catalogue::{Catalogue, NewDerivative, PageText, UnscreenedContent},
    config::AppConfig,
    model::{Position, VersionId},
    screen,
    screen::{Finding, Screener},
};

/// Positions in one round of queries.
const BATCH_SIZE: Position = 2000;
/// Bytes of text that are buffered before they are screened.
const MAX_BUFFERED_TEXT: usize = 2 << 20;

pub(crate) struct Screenings {
    catalogue: Catalogue,
    screener: Arc<Screener>,
    /// Identifies the configured patterns, so that a change of them screens everything again.
    patterns_hash: i64,
    concurrent_batches: usize,
}

impl Screenings {
    pub(super) fn new(config: &AppConfig, catalogue: &Catalogue) -> Self {
        Self {
            catalogue: catalogue.clone(),
            screener: Arc::new(Screener::new(&config.screening)),
            patterns_hash: screen::fingerprint(&config.screening),
            concurrent_batches: config.cores.get().min(4),
        }
    }

    /// Runs at the end of every ingest and retry, when the version's text is in the catalogue.
    pub async fn screen_if_due(&self, version: VersionId) -> Result<()> {
        match self.catalogue.screenings().revision_if_due(version, self.patterns_hash).await? {
            Some(revision) => self.screen_version(version, revision).await,
            None => Ok(()),
        }
    }

    /// Looks for unscreened contents even if the accession has not changed since the last run.
    pub async fn screen_version(&self, version: VersionId, revision: i64) -> Result<()> {
        let starts = self
            .catalogue
            .findings()
            .unscreened_batches(version, BATCH_SIZE, self.patterns_hash)
            .await?;
        let screen = |start: Position| {
            self.screen_batch(version, start..=start.saturating_add(BATCH_SIZE - 1))
        };
        let batches = stream::iter(starts).map(screen).buffer_unordered(self.concurrent_batches);
        batches.try_collect::<()>().await?;
        Ok(self
            .catalogue
            .screenings()
            .record_completed(version, self.patterns_hash, revision)
            .await?)
    }

    /// Screens contents that were just `added` to the catalogue, while their text is in memory.
    /// Each comes with its index in `derivatives`.
    pub(super) async fn screen_added(
        &self,
        added: Vec<(usize, UnscreenedContent)>,
        mut derivatives: Vec<NewDerivative>,
    ) -> Result<()> {
        let mut pages = Vec::new();
        let mut contents = Vec::new();
        for (content, (index, unscreened)) in (0..).zip(added) {
            let text = (1..).zip(mem::take(&mut derivatives[index].text));
            pages.extend(text.map(|(page, body)| PageText { content, page, body }));
            contents.push(unscreened);
        }
        let findings = self.screen_pages(pages, metadata_findings(&contents)).await?;
        Ok(self.catalogue.findings().save(&contents, &findings, self.patterns_hash).await?)
    }

    async fn screen_batch(
        &self,
        version: VersionId,
        positions: RangeInclusive<Position>,
    ) -> Result<()> {
        let contents = self
            .catalogue
            .findings()
            .unscreened_contents(version, positions, self.patterns_hash)
            .await?;
        if contents.is_empty() {
            return Ok(());
        }
        let mut findings = metadata_findings(&contents);
        let mut pages = self.catalogue.texts().stream_pages(&contents);
        let mut buffer = Vec::new();
        let mut buffered_bytes = 0;
        while let Some(page) = pages.try_next().await? {
            buffered_bytes += page.body.len();
            buffer.push(page);
            if buffered_bytes > MAX_BUFFERED_TEXT {
                findings = self.screen_pages(mem::take(&mut buffer), findings).await?;
                buffered_bytes = 0;
            }
        }
        drop(pages);
        let findings = self.screen_pages(buffer, findings).await?;
        Ok(self.catalogue.findings().save(&contents, &findings, self.patterns_hash).await?)
    }

    /// Adds to `findings`, which has one list for each content.
    async fn screen_pages(
        &self,
        pages: Vec<PageText>,
        mut findings: Vec<Vec<Finding>>,
    ) -> Result<Vec<Vec<Finding>>> {
        let screener = Arc::clone(&self.screener);
        blocking(move || {
            for PageText { content, page, body } in pages {
                screener.screen(page, &body, &mut findings[content as usize]);
            }
            findings
        })
        .await
    }
}

/// For each content, the findings that do not come from its text: a GPS position.
fn metadata_findings(contents: &[UnscreenedContent]) -> Vec<Vec<Finding>> {
    let findings = |content: &UnscreenedContent| content.is_located.then(Finding::gps_position);
    contents.iter().map(|content| Vec::from_iter(findings(content))).collect()
}
