//! Turns a source into a version. Nothing is served from it until one last transaction, so an
//! ingest that fails or is killed at any point leaves the archive as it was, and can be run again.

mod copies;
mod crawler;
mod descriptions;
mod expansion;
mod identifier_cache;
mod inline_previews;
mod mail_indexes;
mod member_entries;
mod outcome;
mod parallel;
mod pending_members;
mod pre_scan;
mod prepare;
mod reading;
mod renumbering;
mod request;
mod staged_source;

use std::sync::Arc;

pub(super) use identifier_cache::IdentifierCache;
pub(crate) use outcome::IngestOutcome;
pub(crate) use request::IngestRequest;
use tokio_util::sync::CancellationToken;

use self::prepare::Prepared;
use super::{
    accessions::Accessions,
    blocking::blocking,
    error::{Error, RequestError, Result},
    events::{EventDetails, Events},
    failpoint::failpoint,
    ocr::OcrScope,
    originals::{CopyScope, Originals},
    previews::Previews,
    progress::{Progress, Stage},
    slow_work::SlowWork,
    staging::Stager,
    store_identity::require_store,
    unpacking::Unpackings,
};
use crate::{
    catalogue::{AccessionLock, Catalogue, ChangeCounts},
    config::AppConfig,
    disk::Reserve,
    model::{EventKind, Outage, Problem, ProblemKind, RawPath, Reference, VersionId},
};

/// A version that is committed. Its slow surrogates may not be made yet.
#[derive(Debug, Clone)]
pub struct CataloguedVersion {
    version: VersionId,
    changes: ChangeCounts,
    /// Problems of this run that are not stored with the version.
    run_problems: Vec<Problem>,
    reference: Reference,
    no_ocr: bool,
}

pub(crate) struct Ingester {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
    events: Arc<Events>,
    originals: Arc<Originals>,
    previews: Arc<Previews>,
    slow_work: Arc<SlowWork>,
    pub(super) identifiers: Arc<IdentifierCache>,
    pub(super) unpackings: Arc<Unpackings>,
    pub(crate) stager: Arc<Stager>,
}

impl Ingester {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        accessions: &Arc<Accessions>,
        events: &Arc<Events>,
        originals: &Arc<Originals>,
        previews: &Arc<Previews>,
        slow_work: &Arc<SlowWork>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            accessions: Arc::clone(accessions),
            events: Arc::clone(events),
            originals: Arc::clone(originals),
            previews: Arc::clone(previews),
            slow_work: Arc::clone(slow_work),
            identifiers: Arc::new(IdentifierCache::new(config.parts_dir.clone())),
            unpackings: Arc::new(Unpackings::new(config, catalogue, originals)),
            stager: Arc::new(Stager::new(config, originals)),
        }
    }

    /// A whole ingest: [`Self::catalogue_source`], and then [`Self::finish_slow_work`].
    pub async fn ingest(
        &self,
        agent: &str,
        request: &IngestRequest,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<IngestOutcome> {
        let catalogued = self.catalogue_source(agent, request, progress, cancel).await?;
        // The version is committed even if what follows fails. The next ingest or retry does the
        // rest.
        let finished = cancel.run_until_cancelled(self.finish_slow_work(&catalogued, progress));
        let error = finished.await.and_then(Result::err);
        let mut outcome = self.outcome(request, &catalogued).await?;
        outcome.problems.extend(error.map(|error| {
            let message =
                format!("surrogates or OCR are unfinished, so run `fonds retry`: {error:#}");
            Problem::new(&RawPath::root(), ProblemKind::Warning, message)
        }));
        Ok(outcome)
    }

    /// Commits the version, and publishes it if asked. When it returns, the manifest can be served.
    pub async fn catalogue_source(
        &self,
        agent: &str,
        request: &IngestRequest,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<CataloguedVersion> {
        let config = Arc::clone(&self.config);
        let owned = request.clone();
        let request =
            &blocking(move || owned.validate(&config).map(|()| owned.with_copies_if_staged()))
                .await??;
        self.stager.remove_abandoned().await;
        require_store(&self.originals.store).await?;
        let on_wait = || progress.begin(Stage::Waiting, 0, 0);
        let lock = cancel
            .run_until_cancelled(self.catalogue.locks().lock_accession(&request.reference, on_wait))
            .await;
        let mut lock = lock.ok_or(RequestError::Cancelled)??;
        let day = self.catalogue.gate().trusted_day().await?;

        let result = async {
            let catalogued = self.make_version(request, &mut lock, progress, cancel).await?;
            failpoint("version-committed");
            Ok((self.outcome(request, &catalogued).await?, catalogued))
        }
        .await;
        let describe = |(outcome, _): &(IngestOutcome, _)| EventDetails {
            is_whole: outcome.whole,
            version: Some(outcome.version),
            detail: format!(
                "{}: {} added, {} changed, {} removed",
                request.absolute_source().display(),
                outcome.added,
                outcome.changed,
                outcome.removed
            ),
        };
        let (outcome, mut catalogued) = self
            .events
            .record(&request.reference, EventKind::Ingest, agent, result, describe)
            .await?;

        let accession = self.accessions.by_reference(&request.reference).await?;
        self.catalogue.accessions().set_keeps_copies(accession.id, request.copy).await?;
        // The gate decides about restrictions.
        let blocks =
            |it: &Problem| it.kind != ProblemKind::Restriction && request.is_blocked_by(it);
        if request.publish && !outcome.problems.iter().any(blocks) {
            let mut raised = self
                .catalogue
                .publishing()
                .publish_unattended(accession.id, catalogued.version, agent, day)
                .await?;
            failpoint("version-published");
            let reported: Vec<_> =
                outcome.problems.iter().filter(|it| it.kind.blocks_publishing()).collect();
            raised.retain(|problem| !reported.contains(&problem));
            catalogued.run_problems.extend(raised);
        }
        Ok(catalogued)
    }

    /// Makes the slow surrogates, screens what has not been screened, and runs OCR.
    pub async fn finish_slow_work(
        &self,
        catalogued: &CataloguedVersion,
        progress: &Progress,
    ) -> Result<()> {
        let version = self.accessions.version(catalogued.version).await?;
        let ocr = (!catalogued.no_ocr).then_some(OcrScope::Due);
        for problem in self.slow_work.run(&catalogued.reference, &version, ocr, progress).await? {
            tracing::warn!(?problem, "no OCR");
        }
        Ok(())
    }

    pub async fn outcome(
        &self,
        request: &IngestRequest,
        catalogued: &CataloguedVersion,
    ) -> Result<IngestOutcome> {
        let CataloguedVersion { version, changes, run_problems, .. } = catalogued;
        let accession = self.accessions.by_reference(&request.reference).await?;
        let version = self.accessions.version(*version).await?;
        let mut problems = run_problems.clone();
        problems.extend(self.catalogue.version_problems().all(version.id).await?);
        let published = accession.published == Some(version.id);
        // A published version has passed the gate, so its restrictions are resolved.
        let is_resolved = |problem: &Problem| published && problem.kind == ProblemKind::Restriction;
        Ok(IngestOutcome {
            manifest: self.accessions.urls().manifest(&accession.reference).to_string(),
            reference: accession.reference,
            version: version.number,
            published,
            whole: !problems.iter().any(|it| request.is_blocked_by(it) && !is_resolved(it)),
            files: version.tally.files,
            folders: version.tally.folders,
            bytes: version.tally.bytes,
            left_out: version.left_out,
            members: self.catalogue.containers().count_members(version.id).await?,
            added: changes.added,
            changed: changes.changed,
            removed: changes.removed,
            problems,
        })
    }

    async fn make_version(
        &self,
        request: &IngestRequest,
        lock: &mut AccessionLock,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<CataloguedVersion> {
        // The guard stops the crawl's threads when this future fails or is dropped.
        let cancel_threads = cancel.child_token();
        let _guard = cancel_threads.clone().drop_guard();
        // The private Postgres grows in the data directory.
        let reserve = Reserve::new(&self.config);
        let prepare = Box::pin(self.prepare(request, lock, progress, cancel_threads));
        let watched = async { reserve.watch(&self.config.data_dir, prepare).await? };
        let prepared = cancel.run_until_cancelled(watched).await;
        match prepared.filter(|_| !cancel.is_cancelled()) {
            Some(Ok(prepared)) => self.commit(request, lock, prepared, progress).await,
            // Deleting rows writes to Postgres's log, so it is left to the next ingest or prune.
            Some(Err(Error::Internal(error))) if Outage::of(&error) == Some(Outage::DiskFull) => {
                Err(error.into())
            }
            Some(Err(error)) => {
                // Best effort: the next ingest deletes the pending version too.
                let _ = lock.discard_pending().await;
                Err(error)
            }
            None => Err(RequestError::Cancelled.into()),
        }
    }

    async fn commit(
        &self,
        request: &IngestRequest,
        lock: &mut AccessionLock,
        prepared: Prepared,
        progress: &Progress,
    ) -> Result<CataloguedVersion> {
        failpoint("version-prepared");
        let catalogued = |version, changes, run_problems| CataloguedVersion {
            version,
            changes,
            run_problems,
            reference: request.reference.clone(),
            no_ocr: request.no_ocr,
        };
        let (version, run_problems) = match prepared {
            Prepared::Changed { pending, new } => {
                let changes =
                    self.catalogue.version_diffs().count(pending.previous, pending.version).await?;
                let run_problems = lock.commit_version(pending, &new).await?;
                return Ok(catalogued(pending.version, changes, run_problems));
            }
            Prepared::Unchanged { pending, latest, new } => {
                (latest, lock.merge_unchanged(pending, latest, &new).await?)
            }
            Prepared::Untouched(latest) if request.copy => {
                let version = self.accessions.version(latest).await?;
                let copy = self.stager.copy_version(&version, CopyScope::All, progress);
                (latest, lock.keep_alive_during(copy).await??)
            }
            Prepared::Untouched(latest) => (latest, Vec::new()),
        };
        Ok(catalogued(version, ChangeCounts::default(), run_problems))
    }
}
