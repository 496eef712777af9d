//! Walks a source, reads the files that are new or touched, writes a draft's entries, and keeps what
//! was made at sight. The four go on at once, a batch apart.

use std::{collections::HashMap, io, sync::Arc};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};
use parking_lot::Mutex;
use sha2::{Digest as _, Sha256};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use super::{at_sight::AtSight, survey::describe};
use crate::{
    archive::{Archive, Progress, blocking},
    catalogue::{Draft, Hold, NewVersion, Rendered},
    crawl::{Found, Opener, Source, Walk},
    identify::{Identifier, Sample},
    model::{Algorithm, Entry, EntryId, EntryKind, RawPath, Reference},
    render::renderers,
    transfer::Transfer,
};

const BATCH: usize = 2000;

/// What the threads of one crawl share.
pub(super) struct Crawl {
    pub source: Source,
    pub reference: Reference,
    pub arrangement: RawPath,
    pub algorithms: Vec<Algorithm>,
    pub clutter: Vec<String>,
    pub cores: usize,
    pub progress: Progress,
    pub cancel: CancellationToken,
}

impl Crawl {
    pub fn walk(&self) -> io::Result<Walk> {
        Walk::new(&self.source, &self.reference, &self.arrangement, &self.clutter)
    }

    pub fn check_cancelled(&self) -> io::Result<()> {
        if self.cancel.is_cancelled() { Err(io::Error::other("cancelled")) } else { Ok(()) }
    }

    /// Fills `draft`, and returns its counts and problems with a hash of all that it holds.
    pub async fn write_entries(
        self: &Arc<Self>,
        (archive, hold, draft): (&Archive, &mut Hold, Draft),
        identifier: Arc<Identifier>,
        transfer: &mut Transfer,
    ) -> Result<(NewVersion, Sha256)> {
        let (walked, mut to_read) = mpsc::channel(1);
        let (read, mut to_write) = mpsc::channel(1);
        let (written, mut to_keep) = mpsc::channel(1);
        let crawl = Arc::clone(self);
        let walking = async { Ok(blocking(move || crawl.send_batches(&walked)).await??) };

        let reading = async move {
            let prepare = |batch| self.complete(archive, draft, Arc::clone(&identifier), batch);
            // Two at a time, so that one huge file does not leave the other cores idle.
            let mut batches = stream::poll_fn(|cx| to_read.poll_recv(cx)).map(prepare).buffered(2);
            while let Some(batch) = batches.try_next().await? {
                read.send(batch).await?;
            }
            anyhow::Ok(())
        };

        let (mut new, mut substance) = (NewVersion::default(), Sha256::new());
        let writing = async {
            let written = written;
            while let Some((batch, seen)) = to_write.recv().await {
                let mut entries = Vec::with_capacity(BATCH);
                for Found { entry, problem } in batch {
                    transfer.observe(&entry);
                    describe(&mut substance, &entry);
                    substance.update(entry.digest.map(|digest| digest.0).unwrap_or_default());
                    count(&mut new, &entry);
                    new.problems.extend(problem);
                    entries.push(entry);
                }
                hold.write(draft, &entries).await?;
                written.send((entries, seen)).await?;
            }
            anyhow::Ok(())
        };

        let keep = |(entries, seen): (Vec<Entry>, Vec<Rendered>)| async move {
            archive.catalogue.register_contents(&entries).await?;
            archive.keep(seen).await
        };
        let keeping = stream::poll_fn(|cx| to_keep.poll_recv(cx)).map(keep).buffer_unordered(2);
        tokio::try_join!(walking, reading, writing, keeping.try_collect::<()>())?;
        Ok((new, substance))
    }

    fn send_batches(&self, walked: &mpsc::Sender<Vec<Found>>) -> io::Result<()> {
        let mut walk = self.walk()?;
        loop {
            let batch = walk.by_ref().take(BATCH).collect::<io::Result<Vec<Found>>>()?;
            if batch.is_empty() || walked.blocking_send(batch).is_err() {
                return Ok(());
            }
        }
    }

    /// Gives each file its digest and format: from the version before if it is untouched.
    async fn complete(
        self: &Arc<Self>,
        archive: &Archive,
        draft: Draft,
        identifier: Arc<Identifier>,
        mut batch: Vec<Found>,
    ) -> Result<(Vec<Found>, Vec<Rendered>)> {
        let mut known: HashMap<EntryId, Entry> = HashMap::new();
        if let Some(previous) = draft.previous {
            let ids: Vec<EntryId> = batch.iter().map(|found| found.entry.id).collect();
            let records = archive.catalogue.records_by_id(previous, &ids).await?;
            known.extend(records.into_iter().map(|record| (record.entry.id, record.entry)));
        }
        let (crawl, sight) = (Arc::clone(self), AtSight::new(archive.config.limits.clone()));
        blocking(move || {
            for found in &mut batch {
                let entry = &mut found.entry;
                let is_reusable = |old: &Entry| {
                    (old.kind, old.stat) == (entry.kind, entry.stat)
                        && crawl
                            .algorithms
                            .iter()
                            .all(|algorithm| old.checksums.contains_key(algorithm))
                };
                if let Some(old) = known.remove(&entry.id).filter(is_reusable) {
                    (entry.digest, entry.checksums, entry.format) =
                        (old.digest, old.checksums, old.format);
                }
            }
            let queue = Mutex::new(batch.iter_mut());
            std::thread::scope(|threads| {
                for _ in 0..crawl.cores {
                    threads.spawn(|| crawl.read_files(|| queue.lock().next(), &identifier, &sight));
                }
            });
            crawl.check_cancelled()?;
            Ok((batch, sight.into_rendered()))
        })
        .await?
    }

    fn read_files<'a>(
        &self,
        next: impl Fn() -> Option<&'a mut Found>,
        identifier: &Identifier,
        sight: &AtSight,
    ) {
        // Requests come first when the machine serves as well. On Linux this is for one thread.
        let _best_effort = rustix::process::nice(10);
        let mut opener = Opener::new(&self.source, &self.arrangement);
        while let Some(found) = next().filter(|_| !self.cancel.is_cancelled()) {
            let (entry, mut sample) = (&found.entry, Sample::default());
            if entry.kind != EntryKind::File || found.problem.is_some() || entry.digest.is_some() {
                self.progress.advance(1, entry.size().unwrap_or(0));
            } else {
                let file = opener.read(found, &self.algorithms, |chunk| {
                    sample.feed(chunk);
                    self.progress.advance(0, chunk.len() as u64);
                    self.check_cancelled()
                });
                found.entry.format =
                    file.map(|file| identifier.identify(found.entry.path.name(), &sample, &file));
                self.progress.advance(1, 0);
            }
            choose_recipe(&mut found.entry);
            sight.consider(&found.entry, &sample);
        }
    }
}

/// What is left out gets no preview.
pub(in crate::archive) fn choose_recipe(entry: &mut Entry) {
    let format = entry.format.as_ref().filter(|_| entry.left_out.is_none());
    entry.recipe = format.and_then(renderers::for_format).map(|renderer| renderer.recipe());
}

fn count(new: &mut NewVersion, entry: &Entry) {
    let tally = &mut new.tally;
    match entry.kind {
        _ if entry.left_out.is_some() => new.left_out += 1,
        EntryKind::File => {
            tally.files += 1;
            tally.bytes += entry.size().unwrap_or(0);
            let modified = entry.modified().map(|time| time.seconds);
            tally.earliest = tally.earliest.into_iter().chain(modified).min();
            tally.latest = tally.latest.max(modified);
        }
        _ => tally.folders += u64::from(!entry.path.is_root()),
    }
}
