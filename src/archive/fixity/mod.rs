//! `fonds verify`: hashes every file and every copy again, regardless of its timestamps, and reports
//! what differs from the catalogue.

use std::{collections::HashSet, io, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;
use sha2::{Digest as _, Sha256};

use super::{
    accessions::Accessions,
    blocking::blocking,
    error::Result,
    events::{EventDetails, Events},
    originals::means_file_is_gone,
    progress::{Progress, Stage},
};
use crate::{
    catalogue::Catalogue,
    config::Config,
    crawl::{FileOpener, Source, SourceWalk, hash_file},
    model::{
        Digest, Entry, EntryId, EntryKind, EventKind, LeftOut, Problem, ProblemKind, RawPath,
        Reference, Version, pluralize,
    },
    store::{Store, StoreKey},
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
    config: Arc<Config>,
    catalogue: Catalogue,
    store: Store,
    accessions: Arc<Accessions>,
    events: Arc<Events>,
}

impl Fixity {
    pub(super) fn new(
        config: &Arc<Config>,
        catalogue: &Catalogue,
        store: &Store,
        accessions: &Arc<Accessions>,
        events: &Arc<Events>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            store: store.clone(),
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
        let source = version.source.as_deref().and_then(|path| Source::reopen(path).ok());
        let mut report = FixityReport {
            reference: reference.clone(),
            version: version.number,
            files: 0,
            copies: 0,
            whole: false,
            problems: Vec::new(),
        };
        progress.begin(Stage::Reading, version.tally.files, version.tally.bytes);

        let mut from = 0;
        loop {
            let records =
                self.catalogue.entries().list(version.id, from, BATCH_SIZE as i64).await?;
            let Some(last) = records.last() else { break };
            from = last.entry.position + 1;
            let files: Vec<(Digest, Entry)> =
                records.into_iter().filter_map(|it| Some((it.entry.digest?, it.entry))).collect();
            let digests: Vec<Digest> = files.iter().map(|(digest, _)| *digest).collect();
            let copied: HashSet<Digest> =
                self.catalogue.contents().filter_copied(&digests).await?.into_iter().collect();
            report.files += files.len() as u64;
            report.copies += digests.iter().filter(|digest| copied.contains(digest)).count() as u64;

            let verify = |(digest, entry): (Digest, Entry)| {
                let opener = source.as_ref().map(|it| FileOpener::new(it, &version.arrangement));
                self.verify_file(
                    entry,
                    opener,
                    copied.contains(&digest).then_some(digest),
                    progress,
                )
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
                let message =
                    "the source folder is not there, so only copies in the store were checked";
                let warning = Problem::new(&RawPath::root(), ProblemKind::Warning, message);
                report.problems.insert(0, warning);
            }
        }
        report.whole = !report.problems.iter().any(|problem| problem.kind.blocks_publishing());
        Ok(report)
    }

    /// `opener` is `None` when the source is unavailable, and `copy` when the file has no copy.
    async fn verify_file(
        &self,
        entry: Entry,
        opener: Option<FileOpener>,
        copy: Option<Digest>,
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
            Err(_) if copy.is_none() => Some((ProblemKind::Missing, "is missing".into())),
            Err(_) => has_source
                .then(|| (ProblemKind::Warning, "is gone from the source, but was copied".into())),
        };
        let mut in_store = None;
        if let Some(digest) = copy {
            in_store = self.verify_copy(digest).await?;
            // A bad copy must never be served, and the next ingest with `--copy` replaces it.
            if in_store.is_some() {
                self.catalogue.contents().set_copied(&[digest], false).await?;
            }
        }
        progress.advance(1, entry.size().unwrap_or(0));
        // Operating systems rewrite files such as `.DS_Store` whenever a folder is opened.
        let is_clutter = entry.left_out == Some(LeftOut::Clutter);
        let problem = |(kind, message): (ProblemKind, String)| {
            Problem::new(&entry.path, if is_clutter { ProblemKind::Warning } else { kind }, message)
        };
        Ok(in_source.into_iter().chain(in_store).map(problem).collect())
    }

    async fn verify_copy(&self, digest: Digest) -> Result<Option<(ProblemKind, String)>> {
        let key = StoreKey::original(digest);
        let Some(size) = self.store.size(&key).await? else {
            return Ok(Some((ProblemKind::Missing, "its copy is missing from the store".into())));
        };
        let mut hasher = Sha256::new();
        if size > 0 {
            let mut chunks = self.store.stream(&key, 0..size).await?;
            while let Some(chunk) = chunks.try_next().await? {
                hasher.update(chunk);
            }
        }
        let is_intact = Digest(hasher.finalize().into()) == digest;
        Ok((!is_intact).then(|| (ProblemKind::Checksum, "its copy in the store is damaged".into())))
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
