//! `fonds verify`: hashes every file and every copy again, regardless of its timestamps, and reports
//! what differs from the catalogue. Corrects the record of copies, and has lost previews made again.

use std::{collections::HashSet, io, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use super::{
    accessions::Accessions,
    blocking::blocking,
    error::Result,
    events::{EventDetails, Events},
    originals::{CopyState, Originals, Rehash, means_file_is_gone},
    previews::Previews,
    progress::{Progress, Stage},
    retry::Retrier,
    staging::Restaged,
    store_identity::require_store,
};
use crate::{
    catalogue::Catalogue,
    config::AppConfig,
    crawl::{FileOpener, Source, SourceWalk, hash_file},
    model::{
        Entry, EntryId, EntryKind, EventKind, LeftOut, Problem, ProblemKind, RawPath, Reference,
        Version, pluralize,
    },
};

const BATCH_SIZE: usize = 1000;

#[derive(Debug, Clone, Serialize)]
pub struct FixityReport {
    pub reference: Reference,
    pub version: i32,
    /// Files that were compared, including those that are left out.
    pub files: u64,
    /// How many of them also had a copy in the store, which was compared too.
    pub copies: u64,
    pub whole: bool,
    pub problems: Vec<Problem>,
}

pub(crate) struct Fixity {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    originals: Arc<Originals>,
    previews: Arc<Previews>,
    retrier: Arc<Retrier>,
    accessions: Arc<Accessions>,
    events: Arc<Events>,
}

impl Fixity {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        originals: &Arc<Originals>,
        previews: &Arc<Previews>,
        retrier: &Arc<Retrier>,
        accessions: &Arc<Accessions>,
        events: &Arc<Events>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            originals: Arc::clone(originals),
            previews: Arc::clone(previews),
            retrier: Arc::clone(retrier),
            accessions: Arc::clone(accessions),
            events: Arc::clone(events),
        }
    }

    /// Compares the latest version with its source and with the copies in the store.
    pub async fn verify(
        &self,
        agent: &str,
        reference: &Reference,
        progress: &Progress,
    ) -> Result<FixityReport> {
        let result = self.verify_latest_version(reference, progress).await;
        let describe = |report: &FixityReport| EventDetails {
            is_whole: report.whole,
            version: Some(report.version),
            detail: format!(
                "{} and {} read, {}",
                pluralize(report.files, "file", "files"),
                pluralize(report.copies, "copy", "copies"),
                pluralize(report.problems.len() as u64, "problem", "problems")
            ),
        };
        self.events.record(reference, EventKind::Verify, agent, result, describe).await
    }

    async fn verify_latest_version(
        &self,
        reference: &Reference,
        progress: &Progress,
    ) -> Result<FixityReport> {
        let accession = self.accessions.by_reference(reference).await?;
        let version = self.accessions.version(accession.latest).await?;
        require_store(&self.originals.store).await?;
        let (staged, source_problems) =
            match self.retrier.stager.stage_again(&version, progress).await? {
                Restaged::NotNeeded => (None, Vec::new()),
                Restaged::Failed(problem) => (None, vec![problem]),
                Restaged::Staged(staged) => {
                    let mut problems = staged.problems(&version.arrangement, false);
                    problems.retain(|problem| problem.kind.blocks_publishing());
                    (Some(staged), problems)
                }
            };
        let folder = staged.as_ref().map(|it| &it.folder).or(version.source.as_ref());
        let source =
            folder.filter(|it| it.is_absolute()).and_then(|path| Source::reopen(path).ok());
        // What an unmounted disk leaves.
        let is_empty = |source: &Source| {
            source.folder(&RawPath::root()).and_then(|top| top.is_empty()).unwrap_or_default()
        };
        let source = source.filter(|source| version.tally.files == 0 || !is_empty(source));
        let mut report = FixityReport {
            reference: reference.clone(),
            version: version.number,
            files: 0,
            copies: 0,
            whole: false,
            problems: source_problems,
        };
        progress.begin(Stage::Reading, version.tally.files, version.tally.bytes);

        let mut has_lost_previews = false;
        let mut from = 0;
        loop {
            let records =
                self.catalogue.entries().list(version.id, from, BATCH_SIZE as i64).await?;
            let Some(last) = records.last() else { break };
            from = last.entry.position + 1;
            has_lost_previews |= !self.previews.find_lost(&records).await?.is_empty();
            let entries = records.into_iter().map(|record| record.entry);
            let files: Vec<Entry> =
                entries.filter(|it| it.digest.is_some() && !it.is_member()).collect();
            let copies = self.originals.check_copies(&files, Rehash::Always).await?;
            let copy_of = |entry: &Entry| {
                *entry.digest.and_then(|it| copies.get(&it)).unwrap_or(&CopyState::NeverMade)
            };
            let is_read =
                |it: &&Entry| matches!(copy_of(it), CopyState::Intact | CopyState::Damaged);
            report.files += files.len() as u64;
            report.copies += files.iter().filter(is_read).count() as u64;

            let verify = |entry: Entry| {
                let opener = source.as_ref().map(|it| FileOpener::new(it, &version.arrangement));
                let copy = copy_of(&entry);
                self.verify_file(entry, opener, copy, progress)
            };
            let results = stream::iter(files).map(verify).buffered(self.config.cores.get());
            report.problems.extend(results.try_concat().await?);
        }
        match &source {
            Some(source) => {
                report.problems.extend(self.find_added_files(source, reference, &version).await?);
            }
            None if version.is_imported() => {}
            None => {
                let message = "the source is not there, is empty or cannot be read, so only copies \
                               in the store were checked";
                let warning = Problem::new(&RawPath::root(), ProblemKind::Warning, message);
                report.problems.insert(0, warning);
            }
        }
        if let Some(staged) = staged {
            staged.remove().await?;
        }
        let lost_members = self.retrier.unpackings.delete_damaged(&version).await?;
        let must_remake = has_lost_previews || !lost_members.is_empty();
        report.problems.extend(lost_members);
        if must_remake {
            report.problems.extend(self.remake_previews(reference, &version, progress).await?);
        }
        // Fails if it was pruned or removed meanwhile, which would have cut the list short.
        self.accessions.version(version.id).await?;
        report.whole = !report.problems.iter().any(|problem| problem.kind.blocks_publishing());
        Ok(report)
    }

    /// Returns what to report. None of it is about the originals, so none of it blocks.
    async fn remake_previews(
        &self,
        reference: &Reference,
        version: &Version,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let remade = self.retrier.remake_lost(reference, version, progress).await?;
        let unmade = remade.problems.into_iter().map(|problem| Problem {
            kind: ProblemKind::Preview,
            message: format!("its preview is lost, and cannot be made again: {}", problem.message),
            ..problem
        });
        let count = pluralize(remade.rendered, "file", "files");
        let message = format!("the store had lost the previews of {count}, now rendered again");
        let summary = Problem::new(&RawPath::root(), ProblemKind::Warning, message);
        Ok((remade.rendered > 0).then_some(summary).into_iter().chain(unmade).collect())
    }

    /// `opener` is `None` when the source is unavailable.
    async fn verify_file(
        &self,
        entry: Entry,
        opener: Option<FileOpener>,
        copy: CopyState,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let path = entry.path.clone();
        let has_source = opener.is_some();
        let hashed = blocking(move || {
            hash_file(&opener.ok_or(io::ErrorKind::NotFound)?.open(&path)?, &[], |_| Ok(()))
        });
        let in_source = match hashed.await? {
            Ok(Some(hashed)) if Some(hashed.digest) == entry.digest => None,
            Ok(Some(hashed)) => Some((
                ProblemKind::Changed,
                format!("has changed: its SHA-256 is now {}", hashed.digest),
            )),
            Ok(None) => Some((ProblemKind::Changed, "changed while it was read".into())),
            Err(error) if !means_file_is_gone(&error) => {
                Some((ProblemKind::Unreadable, format!("cannot be read: {error}")))
            }
            Err(_) if copy != CopyState::Intact => {
                Some((ProblemKind::Missing, "is missing".into()))
            }
            Err(_) => has_source
                .then(|| (ProblemKind::Warning, "is gone from the source, but was copied".into())),
        };
        let in_store = match copy {
            CopyState::Intact | CopyState::NeverMade => None,
            CopyState::Missing => {
                Some((ProblemKind::Missing, "its copy is missing from the store".into()))
            }
            CopyState::Damaged => {
                Some((ProblemKind::Checksum, "its copy in the store is damaged".into()))
            }
        };
        progress.advance(1, entry.size().unwrap_or(0));
        // Operating systems rewrite files such as `.DS_Store` whenever a folder is opened.
        let is_clutter = entry.left_out == Some(LeftOut::Clutter);
        let problem = |(kind, message): (ProblemKind, String)| {
            Problem::new(&entry.path, if is_clutter { ProblemKind::Warning } else { kind }, message)
        };
        Ok(in_source.into_iter().chain(in_store).map(problem).collect())
    }

    /// The files in the source that the version does not have.
    async fn find_added_files(
        &self,
        source: &Source,
        reference: &Reference,
        version: &Version,
    ) -> Result<Vec<Problem>> {
        // If the arrangement's folder is gone, each of its files has been reported already.
        let Ok(mut walk) =
            SourceWalk::new(source, reference, &version.arrangement, &self.config.clutter)
        else {
            return Ok(Vec::new());
        };
        let mut problems = Vec::new();
        loop {
            let batch;
            (batch, walk) = blocking(move || {
                let batch = walk.by_ref().take(BATCH_SIZE).collect::<io::Result<Vec<_>>>();
                (batch, walk)
            })
            .await?;
            let batch: Vec<Entry> = batch?.into_iter().map(|item| item.entry).collect();
            if batch.is_empty() {
                return Ok(problems);
            }
            let ids: Vec<EntryId> = batch.iter().map(|entry| entry.id).collect();
            let records = self.catalogue.entries().by_id(version.id, &ids).await?;
            let catalogued: HashSet<EntryId> = records.iter().map(|it| it.entry.id).collect();
            let is_added = |entry: &&Entry| {
                entry.kind == EntryKind::File
                    && entry.left_out != Some(LeftOut::Clutter)
                    && !catalogued.contains(&entry.id)
            };
            let problem = |entry: &Entry| {
                Problem::new(&entry.path, ProblemKind::Added, "is not in the catalogue")
            };
            problems.extend(batch.iter().filter(is_added).map(problem));
        }
    }
}
