//! Fixity: reads every file again, whatever its times say, and tells what differs.

use std::{collections::HashSet, io};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;
use sha2::{Digest as _, Sha256};

use super::{Agent, Archive, Progress, Stage, blocking, events::Ended, original::is_gone};
use crate::{
    crawl::{Opener, Source, Walk, hash},
    model::{
        Digest, Entry, EntryId, EntryKind, EventKind, LeftOut, Problem, ProblemKind, RawPath,
        Reference, Version, counted,
    },
    store::Key,
};

const BATCH: usize = 1000;

#[derive(Debug, Clone, Serialize)]
pub struct Verified {
    pub reference: Reference,
    pub version: i32,
    /// Files that were compared, those that are left out included.
    pub files: u64,
    /// Of those, the ones whose copy in the store was compared too.
    pub copies: u64,
    pub whole: bool,
    pub problems: Vec<Problem>,
}

impl Archive {
    /// Compares the latest version with its source and with the copies in the store.
    pub async fn verify(&self, reference: &Reference, progress: &Progress) -> Result<Verified> {
        let verified = self.compare_with_source(reference, progress).await;
        let ended = |it: &Verified| Ended {
            is_whole: it.whole,
            version: Some(it.version),
            detail: format!(
                "{} and {} read, {}",
                counted(it.files, "file", "files"),
                counted(it.copies, "copy", "copies"),
                counted(it.problems.len() as u64, "problem", "problems")
            ),
        };
        self.with_event((reference, EventKind::Verify, &Agent::local().name), verified, ended).await
    }

    async fn compare_with_source(
        &self,
        reference: &Reference,
        progress: &Progress,
    ) -> Result<Verified> {
        let version = self.version(self.accession(reference).await?.latest).await?;
        let source = version.source.as_deref().and_then(|path| Source::reopen(path).ok());
        let (mut from, mut files, mut copies, mut problems) = (0, 0, 0, Vec::new());
        progress.begin(Stage::Reading, version.tally.files, version.tally.bytes);

        while let records @ [.., last] =
            &self.catalogue.all_records(version.id, from, BATCH as i64).await?[..]
        {
            from = last.entry.position + 1;
            let entries: Vec<(Digest, Entry)> =
                records.iter().filter_map(|r| Some((r.entry.digest?, r.entry.clone()))).collect();
            let digests: Vec<Digest> = entries.iter().map(|(digest, _)| *digest).collect();
            let copied: HashSet<Digest> =
                self.catalogue.copied(&digests).await?.into_iter().collect();
            files += entries.len() as u64;
            copies += digests.iter().filter(|digest| copied.contains(digest)).count() as u64;

            let check = |(digest, entry): (Digest, Entry)| {
                let opener =
                    source.as_ref().map(|source| Opener::new(source, &version.arrangement));
                self.check(entry, opener, copied.contains(&digest).then_some(digest), progress)
            };
            let found: Vec<Vec<Problem>> = stream::iter(entries)
                .map(check)
                .buffered(self.config.cores.get())
                .try_collect()
                .await?;
            problems.extend(found.into_iter().flatten());
        }
        match &source {
            Some(source) => problems.extend(self.additions(source, reference, &version).await?),
            None if version.source.is_none() => {}
            None => {
                let message =
                    "the source folder is not there, so only copies in the store were checked";
                problems.insert(0, Problem::new(&RawPath::root(), ProblemKind::Warning, message));
            }
        }
        let whole = !problems.iter().any(|problem| problem.kind.is_grave());
        Ok(Verified {
            reference: reference.clone(),
            version: version.number,
            files,
            copies,
            whole,
            problems,
        })
    }

    async fn check(
        &self,
        entry: Entry,
        opener: Option<Opener>,
        copy: Option<Digest>,
        progress: &Progress,
    ) -> Result<Vec<Problem>> {
        let (path, has_source) = (entry.path.clone(), opener.is_some());
        let read = blocking(move || {
            hash(&opener.ok_or(io::ErrorKind::NotFound)?.open(&path)?, &[], |_| Ok(()))
        });
        let in_source = match read.await? {
            Ok(Some(hashed)) if Some(hashed.digest) == entry.digest => None,
            Ok(Some(hashed)) => Some((
                ProblemKind::Changed,
                format!("has changed: its SHA-256 is now {}", hashed.digest),
            )),
            Ok(None) => Some((ProblemKind::Changed, "changed while it was read".into())),
            Err(error) if !is_gone(&error) => {
                Some((ProblemKind::Unreadable, format!("cannot be read: {error}")))
            }
            Err(_) if copy.is_none() => Some((ProblemKind::Missing, "is missing".into())),
            Err(_) => has_source
                .then(|| (ProblemKind::Warning, "is gone from the source, but was copied".into())),
        };
        let in_store = match copy {
            Some(digest) => {
                let fault = self.check_copy(digest).await?;
                // So that it is never served, and the next ingest with `--copy` replaces it.
                if fault.is_some() {
                    self.catalogue.set_copied(&[digest], false).await?;
                }
                fault
            }
            None => None,
        };
        progress.advance(1, entry.size().unwrap_or(0));
        // Systems rewrite their clutter whenever a folder is looked at.
        let is_clutter = entry.left_out == Some(LeftOut::Clutter);
        let problem = |(kind, message): (ProblemKind, String)| {
            Problem::new(&entry.path, if is_clutter { ProblemKind::Warning } else { kind }, message)
        };
        Ok(in_source.into_iter().chain(in_store).map(problem).collect())
    }

    async fn check_copy(&self, digest: Digest) -> Result<Option<(ProblemKind, String)>> {
        let key = Key::copy(digest);
        let Some(size) = self.store.size(&key).await? else {
            return Ok(Some((ProblemKind::Missing, "its copy is missing from the store".into())));
        };
        let mut hash = Sha256::new();
        if size > 0 {
            let mut chunks = self.store.stream(&key, 0..size).await?;
            while let Some(chunk) = chunks.try_next().await? {
                hash.update(chunk);
            }
        }
        let is_intact = Digest(hash.finalize().into()) == digest;
        Ok((!is_intact).then(|| (ProblemKind::Checksum, "its copy in the store is damaged".into())))
    }

    /// The files in the source that the version does not have.
    async fn additions(
        &self,
        source: &Source,
        reference: &Reference,
        version: &Version,
    ) -> Result<Vec<Problem>> {
        // With the arrangement gone, each of its files has been reported already.
        let Ok(mut walk) = Walk::new(source, reference, &version.arrangement, &self.config.clutter)
        else {
            return Ok(Vec::new());
        };
        let mut problems = Vec::new();
        loop {
            let batch;
            (batch, walk) =
                blocking(move || (walk.by_ref().take(BATCH).collect::<io::Result<Vec<_>>>(), walk))
                    .await?;
            let batch: Vec<Entry> = batch?.into_iter().map(|found| found.entry).collect();
            if batch.is_empty() {
                return Ok(problems);
            }
            let ids: Vec<EntryId> = batch.iter().map(|entry| entry.id).collect();
            let known = self.catalogue.records_by_id(version.id, &ids).await?;
            let known: HashSet<EntryId> = known.iter().map(|record| record.entry.id).collect();
            let is_added = |entry: &&Entry| {
                entry.kind == EntryKind::File
                    && entry.left_out != Some(LeftOut::Clutter)
                    && !known.contains(&entry.id)
            };
            let added = |entry: &Entry| {
                Problem::new(&entry.path, ProblemKind::Added, "is not in the catalogue")
            };
            problems.extend(batch.iter().filter(is_added).map(added));
        }
    }
}
