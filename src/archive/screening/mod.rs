//! Runs `screen` over each content's text, once for each set of patterns, and stores the findings.

mod rules;

use std::{mem, ops::RangeInclusive, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};
pub(crate) use rules::{CurrentRules, EditTopic, ScreeningEdit, ScreeningRules};

use super::{blocking::blocking, error::Result};
use crate::{
    catalogue::{Catalogue, LayerText, NewDerivative, UnscreenedContent},
    config::AppConfig,
    model::{HiddenText, Position, Reading, VersionId},
    screen::finding::{Finding, Layer, TextPiece},
};

/// Positions in one round of queries.
const BATCH_SIZE: Position = 2000;
/// Bytes of text that are buffered before they are screened.
const MAX_BUFFERED_TEXT: usize = 2 << 20;

/// One list for each content.
type ContentFindings = Vec<Vec<Finding>>;

pub(crate) struct Screenings {
    catalogue: Catalogue,
    pub rules: Arc<ScreeningRules>,
    concurrent_batches: usize,
}

impl Screenings {
    pub(super) fn new(config: &AppConfig, catalogue: &Catalogue) -> Self {
        Self {
            catalogue: catalogue.clone(),
            rules: Arc::new(ScreeningRules::new(&config.screening, catalogue)),
            concurrent_batches: config.cores.get().min(4),
        }
    }

    /// Runs at the end of every ingest and retry, when the version's text is in the catalogue.
    pub async fn screen_if_due(&self, version: VersionId) -> Result<()> {
        let patterns = self.rules.current().await?.fingerprint;
        match self.catalogue.screenings().revision_if_due(version, patterns).await? {
            Some(revision) => self.screen_version(version, revision).await,
            None => Ok(()),
        }
    }

    /// Looks for unscreened contents even if the accession has not changed since the last run.
    pub async fn screen_version(&self, version: VersionId, revision: i64) -> Result<()> {
        let rules = &self.rules.current().await?;
        let findings = self.catalogue.findings();
        let starts = findings.unscreened_batches(version, BATCH_SIZE, rules.fingerprint).await?;
        let screen = |start: Position| {
            self.screen_batch(rules, version, start..=start.saturating_add(BATCH_SIZE - 1))
        };
        let batches = stream::iter(starts).map(screen).buffer_unordered(self.concurrent_batches);
        batches.try_collect::<()>().await?;
        Ok(self
            .catalogue
            .screenings()
            .record_completed(version, rules.fingerprint, revision)
            .await?)
    }

    /// Screens contents that were just `added` to the catalogue, while their text is in memory.
    /// Each comes with its index in `derivatives`.
    pub(super) async fn screen_added(
        &self,
        added: Vec<(usize, UnscreenedContent)>,
        mut derivatives: Vec<NewDerivative>,
    ) -> Result<()> {
        let rules = self.rules.current().await?;
        let mut texts = Vec::new();
        let mut contents = Vec::new();
        for (content, (index, unscreened)) in (0..).zip(added) {
            let NewDerivative { text, hidden, reading, .. } = &mut derivatives[index];
            if reading.as_ref().is_some_and(Reading::only_repeats_members) {
                text.clear();
            }
            let pages = (1..).zip(mem::take(text));
            texts.extend(pages.map(|(page, body)| LayerText {
                content,
                layer: Layer::Page,
                page,
                place: None,
                body,
            }));
            texts.extend(hidden.drain(..).map(|HiddenText { place, page, text: body }| {
                let page = page.map_or(1, u32::cast_signed);
                LayerText { content, layer: Layer::Hidden, page, place: Some(place), body }
            }));
            contents.push(unscreened);
        }
        let findings = screen_texts(&rules, texts, metadata_findings(&contents)).await?;
        Ok(self.catalogue.findings().save(&contents, &findings, rules.fingerprint).await?)
    }

    /// The findings of a content, with the OCR text of `pages` in place of any that is stored.
    pub(super) async fn screen_with_ocr(
        &self,
        rules: &Arc<CurrentRules>,
        content: &UnscreenedContent,
        pages: &[(u32, String)],
    ) -> Result<Vec<Finding>> {
        let mut findings = self.screen_stored(rules, std::slice::from_ref(content)).await?;
        findings.iter_mut().for_each(|list| list.retain(|it| it.layer != Layer::Ocr));
        let texts = pages.iter().cloned().map(|(page, body)| LayerText {
            content: 0,
            layer: Layer::Ocr,
            page: page.cast_signed(),
            place: None,
            body,
        });
        Ok(screen_texts(rules, texts.collect(), findings).await?.concat())
    }

    async fn screen_batch(
        &self,
        rules: &Arc<CurrentRules>,
        version: VersionId,
        positions: RangeInclusive<Position>,
    ) -> Result<()> {
        let table = self.catalogue.findings();
        let contents = table.unscreened_contents(version, positions, rules.fingerprint).await?;
        if contents.is_empty() {
            return Ok(());
        }
        let findings = self.screen_stored(rules, &contents).await?;
        Ok(table.save(&contents, &findings, rules.fingerprint).await?)
    }

    async fn screen_stored(
        &self,
        rules: &Arc<CurrentRules>,
        contents: &[UnscreenedContent],
    ) -> Result<ContentFindings> {
        let mut findings = metadata_findings(contents);
        let mut texts = self.catalogue.texts().stream_layers(contents);
        let mut buffer = Vec::new();
        let mut buffered_bytes = 0;
        while let Some(text) = texts.try_next().await? {
            buffered_bytes += text.body.len();
            buffer.push(text);
            if buffered_bytes > MAX_BUFFERED_TEXT {
                findings = screen_texts(rules, mem::take(&mut buffer), findings).await?;
                buffered_bytes = 0;
            }
        }
        drop(texts);
        screen_texts(rules, buffer, findings).await
    }
}

/// Adds to `findings`.
async fn screen_texts(
    rules: &Arc<CurrentRules>,
    texts: Vec<LayerText>,
    mut findings: ContentFindings,
) -> Result<ContentFindings> {
    let rules = Arc::clone(rules);
    blocking(move || {
        for LayerText { content, layer, page, place, body } in texts {
            let piece = TextPiece { layer, page, place, text: &body };
            rules.screener.screen_text(&piece, &mut findings[content as usize]);
        }
        findings
    })
    .await
}

/// For each content, the findings that do not come from its text: a GPS position.
fn metadata_findings(contents: &[UnscreenedContent]) -> ContentFindings {
    let findings = |content: &UnscreenedContent| content.is_located.then(Finding::gps_position);
    contents.iter().map(|content| Vec::from_iter(findings(content))).collect()
}
