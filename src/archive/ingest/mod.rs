//! From a folder to a version. Nothing is served from it until one last transaction, so an ingest
//! that fails or dies at any point leaves the archive as it was, and can simply be run again.

mod at_sight;
mod descriptions;
mod reading;
mod request;
mod survey;

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use reading::Crawl;
pub(super) use reading::choose_recipe;
pub(super) use request::real_path;
pub use request::{Outcome, Request};
use sha2::Digest as _;
use tokio_util::sync::CancellationToken;

use super::{Agent, Archive, Progress, Refused, Stage, blocking, events::Ended};
use crate::{
    catalogue::{Changes, Draft, Hold, Imprint, NewVersion},
    crawl::Source,
    model::{Description, Digest, EventKind, Problem, ProblemKind, RawPath, Version, VersionId},
    transfer::{
        Transfer, {self},
    },
};

/// An ingest whose version is in place. Slow surrogates may still be to make.
#[derive(Debug, Clone)]
pub struct Catalogued {
    version: VersionId,
    changes: Changes,
    /// What only this run has to say.
    remarks: Vec<Problem>,
}

/// The state of a draft whose files have all been read and rendered.
enum Prepared {
    /// The latest version stands, and no draft was needed.
    Untouched(VersionId),
    /// The draft holds just what that version does.
    Same(Draft, VersionId, NewVersion),
    New(Draft, NewVersion),
}

impl Archive {
    /// Catalogues a folder, and returns when all its surrogates are made too.
    pub async fn ingest(
        &self,
        request: &Request,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Outcome> {
        self.ingest_as(&Agent::local().name, request, progress, cancel).await
    }

    pub(crate) async fn ingest_as(
        &self,
        agent: &str,
        request: &Request,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Outcome> {
        let catalogued = self.catalogue_as(agent, request, progress, cancel).await?;
        // The version stands whatever happens now; the next ingest or retry takes up what is left.
        if let Some(Err(error)) =
            cancel.run_until_cancelled(self.complete(&catalogued, progress)).await
        {
            let message = format!("surrogates are unfinished, so run `fonds retry`: {error:#}");
            let mut outcome = self.outcome(request, &catalogued).await?;
            outcome.problems.push(Problem::new(&RawPath::root(), ProblemKind::Warning, message));
            return Ok(outcome);
        }
        self.outcome(request, &catalogued).await
    }

    /// The first part of [`Self::ingest`]: when it returns, the manifest can be served.
    pub async fn catalogue_source(
        &self,
        request: &Request,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Catalogued> {
        self.catalogue_as(&Agent::local().name, request, progress, cancel).await
    }

    async fn catalogue_as(
        &self,
        agent: &str,
        request: &Request,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Catalogued> {
        request.check(&self.config)?;
        let waiting = || progress.begin(Stage::Waiting, 0, 0);
        let hold =
            cancel.run_until_cancelled(self.catalogue.hold(&request.reference, waiting)).await;
        let mut hold = hold.ok_or(Refused::Cancelled)??;
        let day = self.catalogue.trusted_day().await?;

        let made = async {
            let catalogued = self.make_version(request, &mut hold, progress, cancel).await?;
            Ok((self.outcome(request, &catalogued).await?, catalogued))
        };
        let ended = |(outcome, _): &(Outcome, _)| Ended {
            is_whole: outcome.whole,
            version: Some(outcome.version),
            detail: format!(
                "{}: {} added, {} changed, {} removed",
                std::path::absolute(&request.source).as_ref().unwrap_or(&request.source).display(),
                outcome.added,
                outcome.changed,
                outcome.removed
            ),
        };
        let event = (&request.reference, EventKind::Ingest, agent);
        let (outcome, mut catalogued) = self.with_event(event, made.await, ended).await?;

        let accession = self.accession(&request.reference).await?;
        self.catalogue.set_keeps_copies(accession.id, request.copy).await?;
        // Restrictions are for the gate to judge.
        let is_fault =
            |it: &Problem| it.kind != ProblemKind::Restriction && request.is_spoilt_by(it);
        if request.publish && !outcome.problems.iter().any(is_fault) {
            let mut raised = self
                .catalogue
                .publish_unattended(accession.id, catalogued.version, agent, day)
                .await?;
            let known: Vec<_> = outcome.problems.iter().filter(|it| it.kind.is_grave()).collect();
            raised.retain(|problem| !known.contains(&problem));
            catalogued.remarks.extend(raised);
        }
        Ok(catalogued)
    }

    async fn make_version(
        &self,
        request: &Request,
        hold: &mut Hold,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Catalogued> {
        // Also stops the crawl's threads when this future fails or is dropped.
        let threads = cancel.child_token();
        let _stop = threads.clone().drop_guard();
        let prepared =
            cancel.run_until_cancelled(self.prepare(request, hold, progress, threads)).await;
        match prepared {
            _ if cancel.is_cancelled() => Err(Refused::Cancelled.into()),
            Some(Ok(prepared)) => self.conclude(request, hold, prepared, progress).await,
            Some(Err(error)) => {
                let _next_ingest_does_it_otherwise = hold.discard().await;
                Err(error)
            }
            None => Err(Refused::Cancelled.into()),
        }
    }

    /// The second part: slow surrogates, then the search for personal data.
    pub async fn complete(&self, catalogued: &Catalogued, progress: &Progress) -> Result<()> {
        self.finish_version(&self.version(catalogued.version).await?, progress).await?;
        self.screen(catalogued.version).await
    }

    pub async fn outcome(&self, request: &Request, catalogued: &Catalogued) -> Result<Outcome> {
        let Catalogued { version, changes, remarks } = catalogued;
        let (accession, version) =
            (self.accession(&request.reference).await?, self.version(*version).await?);
        let mut problems = remarks.clone();
        problems.extend(self.catalogue.problems(version.id).await?);
        let published = accession.published == Some(version.id);
        // The restrictions of a published version have been settled.
        let is_settled = |problem: &Problem| published && problem.kind == ProblemKind::Restriction;
        Ok(Outcome {
            manifest: self.addresses().manifest(&accession.reference).to_string(),
            reference: accession.reference,
            version: version.number,
            published,
            whole: !problems
                .iter()
                .any(|problem| request.is_spoilt_by(problem) && !is_settled(problem)),
            files: version.tally.files,
            folders: version.tally.folders,
            bytes: version.tally.bytes,
            left_out: version.left_out,
            added: changes.added,
            changed: changes.changed,
            removed: changes.removed,
            problems,
        })
    }

    pub(super) async fn version(&self, id: VersionId) -> Result<Version> {
        let removed = || Refused::Gone("the accession was removed meanwhile".into());
        Ok(self.catalogue.version(id).await?.ok_or_else(removed)?)
    }

    async fn prepare(
        &self,
        request: &Request,
        hold: &mut Hold,
        progress: &Progress,
        cancel: CancellationToken,
    ) -> Result<Prepared> {
        let latest =
            self.catalogue.listing(&request.reference).await?.map(|listing| listing.latest);
        let before = match &latest {
            Some(latest) => self.catalogue.imprint(latest.id).await?,
            None => Imprint::default(),
        };
        let mut stated = before.stated.clone();
        stated.overlay(request.stated.clone());

        progress.begin(Stage::Listing, 0, 0);
        let (owned, clutter) = (request.clone(), self.config.clutter.clone());
        let (cores, shared, said) = (self.config.cores.get(), progress.clone(), stated.clone());
        let (crawl, mut transfer, survey) = blocking(move || {
            let source = Source::open(&owned.source).map_err(|error| owned.unreadable(&error))?;
            let transfer = Transfer::open(&source, owned.sheet.as_deref())?;
            let context = context(&source, &owned, &said)?;
            let (arrangement, algorithms) = (transfer.arrangement().clone(), transfer.algorithms());
            let reference = owned.reference.clone();
            let crawl = Crawl {
                source,
                reference,
                arrangement,
                algorithms,
                clutter,
                cores,
                progress: shared,
                cancel,
            };
            let survey = crawl.survey(&context).map_err(|error| owned.unreadable(&error))?;
            anyhow::Ok((Arc::new(crawl), transfer, survey))
        })
        .await??;

        if let Some(latest) = &latest {
            if latest.whole && before.surface == Some(survey.surface) {
                hold.discard().await?;
                return Ok(Prepared::Untouched(latest.id));
            }
            let is_emptied =
                !survey.has_files && (latest.tally.files > 0 || latest.source.is_none());
            ensure!(!is_emptied || request.allow_empty, request.emptied(latest));
        }

        progress.begin(Stage::Reading, survey.entries, survey.bytes);
        let identifier = self.identifier()?;
        let draft = hold.begin(Some(crawl.source.path()), &crawl.arrangement).await?;
        let (mut new, substance) =
            crawl.write_entries((self, hold, draft), identifier, &mut transfer).await?;
        if survey.entries >= 1000 || draft.previous.is_some() {
            hold.count_rows().await?;
        }

        let statements = blocking(move || transfer.into_statements()).await?;
        new.problems.extend(statements.problems);
        new.rules = statements.rules;
        new.listings = statements.listings;
        new.notes = statements.notes;
        let differences = hold.differences(draft).await?;
        new.traced = blocking(move || differences.trace()).await?;
        new.supplied = match statements.supplied {
            Some(supplied) => supplied,
            None => {
                self.inherited_descriptions(draft, &new.traced, &statements.descriptions).await?
            }
        };
        new.descriptions = descriptions::merged(statements.descriptions, &new.supplied, &stated);

        let version = self.version(draft.version).await?;
        new.problems.extend(self.render_version(&version, progress).await?);
        if request.copy {
            new.problems.extend(self.copy_version(&version, progress).await?);
        }

        let described: Vec<_> =
            new.descriptions.iter().map(|(path, said)| (path.as_bytes(), said)).collect();
        let rest = (crawl.arrangement.as_bytes(), described, &new.problems, &new.notes);
        let substance =
            Digest(substance.chain_update(serde_json::to_vec(&rest)?).finalize().into());
        new.imprint = Imprint { surface: Some(survey.surface), substance: Some(substance), stated };
        Ok(match latest {
            Some(latest) if before.substance == Some(substance) => {
                Prepared::Same(draft, latest.id, new)
            }
            _ => Prepared::New(draft, new),
        })
    }

    async fn conclude(
        &self,
        request: &Request,
        hold: &mut Hold,
        prepared: Prepared,
        progress: &Progress,
    ) -> Result<Catalogued> {
        let (version, remarks) = match prepared {
            Prepared::New(draft, new) => {
                let changes = self.catalogue.changes(draft.previous, draft.version).await?;
                let remarks = hold.commit_version(draft, &new).await?;
                return Ok(Catalogued { version: draft.version, changes, remarks });
            }
            Prepared::Same(draft, latest, new) => {
                (latest, hold.merge_unchanged(draft, latest, &new).await?)
            }
            Prepared::Untouched(latest) if request.copy => {
                (latest, self.copy_version(&self.version(latest).await?, progress).await?)
            }
            Prepared::Untouched(latest) => (latest, Vec::new()),
        };
        Ok(Catalogued { version, changes: Changes::default(), remarks })
    }
}

/// All that bears on a version besides the entries of its source.
fn context(source: &Source, request: &Request, stated: &Description) -> Result<Vec<u8>> {
    let mut context =
        serde_json::to_vec(&(env!("CARGO_PKG_VERSION"), transfer::READER_VERSION, stated))?;
    context.extend(source.path().as_os_str().as_encoded_bytes());
    match &request.sheet {
        Some(sheet) if sheet.is_file() => {
            let about = || format!("cannot read {}", sheet.display());
            context.extend(std::fs::read(sheet).with_context(about)?);
        }
        // A pipe cannot be read again, so nothing may be taken as unchanged.
        Some(_) => context.extend(getrandom::u64()?.to_le_bytes()),
        None => {}
    }
    Ok(context)
}
