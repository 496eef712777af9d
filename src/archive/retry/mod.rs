//! `fonds retry`: replaces lost copies and members, renders again the previews that failed, were
//! lost, had no renderer or have a newer one, runs OCR, and can identify formats again with newer
//! signatures. It does not crawl the source.

use std::{collections::HashSet, sync::Arc};

use futures_util::{StreamExt, stream};
use parking_lot::Mutex;
use serde::Serialize;

use super::{
    accessions::Accessions,
    blocking::blocking,
    error::Result,
    ingest::{IdentifierCache, Ingester},
    ocr::OcrScope,
    originals::{CopyScope, Originals, error_to_problem, file_changed},
    previews::{Previews, choose_recipe},
    progress::{Progress, Stage},
    slow_work::SlowWork,
    staging::Stager,
    store_identity::require_store,
    unpacking::Unpackings,
};
use crate::{
    catalogue::{Catalogue, NewDerivative},
    config::AppConfig,
    crawl::hash_file,
    identify::{Identifier, Sample},
    model::{
        AccessionId, Derivative, Digest, Entry, Format, Problem, Recipe, Record, Reference, Version,
    },
};

const BATCH_SIZE: i64 = 64;

#[derive(Debug, Clone, Default, Serialize)]
pub struct RetryOutcome {
    /// Files whose format has changed.
    pub identified: u64,
    /// Contents whose preview is new or different.
    pub rendered: u64,
    /// What is still wrong with the latest version.
    pub problems: Vec<Problem>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct RetryOptions {
    /// Whether every file is read again, to identify it.
    pub identify: bool,
    pub no_ocr: bool,
}

/// What the files of one retry share.
struct RetryRun<'a> {
    accession: AccessionId,
    identifier: Option<Arc<Identifier>>,
    /// Whether it renders only what the store has lost, and copies nothing.
    only_lost: bool,
    /// Each content is rendered once, however many entries have it.
    attempted: Mutex<HashSet<(Digest, Recipe)>>,
    progress: &'a Progress,
}

/// What changed for one file.
struct RetriedFile {
    entry: Option<Entry>,
    derivative: Option<NewDerivative>,
}

pub(crate) struct Retrier {
    concurrency: usize,
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
    originals: Arc<Originals>,
    previews: Arc<Previews>,
    slow_work: Arc<SlowWork>,
    identifiers: Arc<IdentifierCache>,
    pub(super) unpackings: Arc<Unpackings>,
    pub(super) stager: Arc<Stager>,
}

impl Retrier {
    pub(super) fn new(
        config: &AppConfig,
        catalogue: &Catalogue,
        accessions: &Arc<Accessions>,
        originals: &Arc<Originals>,
        previews: &Arc<Previews>,
        slow_work: &Arc<SlowWork>,
        ingester: &Ingester,
    ) -> Self {
        Self {
            concurrency: config.cores.get(),
            catalogue: catalogue.clone(),
            accessions: Arc::clone(accessions),
            originals: Arc::clone(originals),
            previews: Arc::clone(previews),
            slow_work: Arc::clone(slow_work),
            identifiers: Arc::clone(&ingester.identifiers),
            unpackings: Arc::clone(&ingester.unpackings),
            stager: Arc::clone(&ingester.stager),
        }
    }

    /// Works on the published and the latest version.
    pub async fn retry(
        &self,
        reference: &Reference,
        RetryOptions { identify, no_ocr }: RetryOptions,
        progress: &Progress,
    ) -> Result<RetryOutcome> {
        let mut lock = self
            .catalogue
            .locks()
            .lock_accession(reference, || progress.begin(Stage::Waiting, 0, 0))
            .await?;
        let accession = self.accessions.by_reference(reference).await?;
        require_store(&self.originals.store).await?;
        let run = RetryRun {
            only_lost: false,
            accession: accession.id,
            identifier: identify.then(|| self.identifiers.newest()).transpose()?,
            attempted: Mutex::default(),
            progress,
        };
        let mut outcome = RetryOutcome::default();
        let older = accession.published.filter(|&published| published != accession.latest);
        let mut versions = Vec::new();
        for id in older.into_iter().chain([accession.latest]) {
            let rendered_before = outcome.rendered;
            // Changed formats and problems are reported for the latest version only.
            let version = self.accessions.version(id).await?;
            outcome = lock.keep_alive_during(self.retry_version(&run, &version)).await??;
            outcome.rendered += rendered_before;
            versions.push(version);
        }
        // OCR may take days, and an ingest need not wait for it.
        drop(lock);
        let ocr = (!no_ocr).then_some(OcrScope::DueAndFailed);
        for version in versions.iter().rev() {
            let problems = self.slow_work.run(reference, version, ocr, progress).await?;
            if version.id == accession.latest {
                let new: Vec<_> =
                    problems.into_iter().filter(|it| !outcome.problems.contains(it)).collect();
                outcome.problems.extend(new);
            }
        }
        outcome.problems.extend(self.catalogue.version_problems().all(accession.latest).await?);
        Ok(outcome)
    }

    /// Renders again the previews of `version` that the store has lost, and changes nothing else.
    pub(super) async fn remake_lost(
        &self,
        reference: &Reference,
        version: &Version,
        progress: &Progress,
    ) -> Result<RetryOutcome> {
        let on_wait = || progress.begin(Stage::Waiting, 0, 0);
        let mut lock = self.catalogue.locks().lock_accession(reference, on_wait).await?;
        let run = RetryRun {
            accession: self.accessions.by_reference(reference).await?.id,
            identifier: None,
            only_lost: true,
            attempted: Mutex::default(),
            progress,
        };
        // It may have been pruned while this waited.
        let version = self.accessions.version(version.id).await?;
        let outcome = lock.keep_alive_during(self.retry_version(&run, &version)).await??;
        lock.keep_alive_during(self.slow_work.run(reference, &version, None, progress)).await??;
        Ok(outcome)
    }

    async fn retry_version(&self, run: &RetryRun<'_>, version: &Version) -> Result<RetryOutcome> {
        let mut outcome = RetryOutcome::default();
        if !run.only_lost {
            let keeps_copies = self.catalogue.accessions().keeps_copies(run.accession).await?;
            let scope = if keeps_copies { CopyScope::All } else { CopyScope::Lost };
            outcome.problems = self.stager.copy_version(version, scope, run.progress).await?;
        }
        outcome.problems.extend(self.unpackings.restore_lost(version).await?);
        run.progress.begin(
            Stage::Previews,
            self.catalogue.entries().end_position(version.id).await? as u64,
            0,
        );
        let mut from = 0;
        loop {
            let records = self.catalogue.entries().list(version.id, from, BATCH_SIZE).await?;
            let Some(last) = records.last() else { break };
            from = last.entry.position + 1;
            let lost = &self.previews.find_lost(&records).await?;
            let retry = |record: Record| async move {
                let is_lost = lost.contains(&record.entry.position);
                (self.retry_file(run, version, &record, is_lost).await, record)
            };
            let mut results = stream::iter(records).map(retry).buffered(self.concurrency);
            let mut entries = Vec::new();
            let mut derivatives = Vec::new();
            while let Some((result, record)) = results.next().await {
                run.progress.advance(1, 0);
                match result {
                    Ok(file) => {
                        let has_new_format =
                            file.entry.as_ref().is_some_and(|it| it.format != record.entry.format);
                        outcome.identified += u64::from(has_new_format);
                        entries.extend(file.entry);
                        derivatives.extend(file.derivative);
                    }
                    Err(error) => outcome.problems.push(error_to_problem(&record.entry, error)?),
                }
            }
            outcome.rendered += derivatives.len() as u64;
            // Derivatives first, so that no entry refers to one that is not there yet.
            self.catalogue.derivatives().replace_deferring_activities(&derivatives).await?;
            self.catalogue.entries().replace(run.accession, version.id, &entries).await?;
        }
        if outcome.rendered > 0 {
            self.catalogue.readings().refresh_date_range(version.id).await?;
        }
        Ok(outcome)
    }

    async fn retry_file(
        &self,
        run: &RetryRun<'_>,
        version: &Version,
        record: &Record,
        is_lost: bool,
    ) -> Result<RetriedFile> {
        if run.only_lost && !is_lost {
            return Ok(RetriedFile { entry: None, derivative: None });
        }
        let mut entry = record.entry.clone();
        if let Some(identifier) = run.identifier.clone().filter(|_| entry.digest.is_some()) {
            entry.format = Some(self.identify_file(identifier, version, &entry).await?);
        }
        choose_recipe(&mut entry);
        self.previews.choose_joint_recipe(version, &mut entry).await?;

        let mut derivative = None;
        if let Some((digest, recipe)) = entry.digest.zip(entry.recipe.clone()) {
            let is_new = is_lost || entry.recipe != record.entry.recipe;
            if (is_new || record.derivative.failure.is_some())
                && run.attempted.lock().insert((digest, recipe))
            {
                let result = self.previews.render_file(version, &entry, None).await?;
                // OCR adds to a derivative's text and surrogates, so those are not compared.
                let preview =
                    |it: &Derivative| (it.failure.clone(), it.still, it.pages, it.pending);
                let is_different = preview(&result.derivative) != preview(&record.derivative);
                derivative = (is_new || is_different).then_some(result);
            }
        }
        Ok(RetriedFile { entry: Some(entry).filter(|entry| *entry != record.entry), derivative })
    }

    async fn identify_file(
        &self,
        identifier: Arc<Identifier>,
        version: &Version,
        entry: &Entry,
    ) -> Result<Format> {
        let original = self.originals.locate_in(version, entry).await?;
        let (file, _) = self.originals.open_located(original).await?;
        let name = entry.path.name().to_vec();
        blocking(move || {
            let mut sample = Sample::default();
            let hashed = hash_file(&file, &[], |chunk| {
                sample.feed(chunk);
                Ok(())
            });
            hashed?.ok_or_else(file_changed)?;
            Ok(identifier.identify(&name, &sample, &file))
        })
        .await?
    }
}
