//! The main pass over a source, as a pipeline of five stages that run a batch apart: walk, read the
//! new or modified files, add the members of containers, write the entries, and save the inline
//! previews.

use std::{io, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};
use sha2::{Digest as _, Sha256};
use tokio::sync::mpsc;

use super::{
    Ingester,
    crawler::Crawler,
    expansion::{BATCH_SIZE, Expander, Nesting, PlacedBatch},
    inline_previews::InlinePreviews,
    mail_indexes::MailIndexScan,
    member_entries::MemberReader,
    parallel::for_each_on_all_cores,
    pre_scan::hash_metadata,
};
use crate::{
    archive::{
        blocking::blocking,
        error::Result,
        failpoint::failpoint,
        previews::{CompanionScan, choose_recipe},
        unpacking::is_temporary,
    },
    catalogue::{AccessionLock, EntryBatch, NewDerivative, NewVersion, PendingVersion},
    crawl::{FileOpener, WalkedEntry},
    identify::{Identifier, Sample},
    model::{Entry, EntryKind},
    transfer::Transfer,
};

impl Ingester {
    /// Writes the entries of `pending`. Returns their counts and problems, and a hash of their
    /// metadata and digests.
    pub(super) async fn write_entries(
        &self,
        crawler: &Arc<Crawler>,
        lock: &mut AccessionLock,
        pending: PendingVersion,
        (identifier, no_unpack): (Arc<Identifier>, bool),
        (transfer, companions): (&mut Transfer, &mut CompanionScan),
    ) -> Result<(NewVersion, Sha256)> {
        let (walked, mut to_read) = mpsc::channel(1);
        let (read, mut to_place) = mpsc::channel(1);
        let (placed, mut to_write) = mpsc::channel(1);
        let (written, mut to_save) = mpsc::channel(1);
        let walker = Arc::clone(crawler);
        let walking = async { Ok(blocking(move || send_batches(&walker, &walked)).await??) };

        let unpacked = self.accessions.version(pending.version).await?;
        let reader =
            MemberReader { ingester: self, crawler, identifier: Arc::clone(&identifier), pending };
        let placing = async move {
            let mut expander = Expander::new(reader, (!no_unpack).then_some(unpacked), placed);
            let mut nesting = Nesting::of_source();
            while let Some((batch, inline_previews)) = to_place.recv().await {
                expander.place_source_batch(&mut nesting, batch, inline_previews).await?;
            }
            Result::<()>::Ok(())
        };

        let reading = async move {
            let read_batch =
                |batch| self.read_batch(crawler, pending, Arc::clone(&identifier), batch);
            // Two at a time, so that one huge file does not leave the other cores idle.
            let mut batches =
                stream::poll_fn(|cx| to_read.poll_recv(cx)).map(read_batch).buffered(2);
            while let Some(batch) = batches.try_next().await? {
                read.send(batch).await.map_err(anyhow::Error::new)?;
            }
            Result::<()>::Ok(())
        };

        let mut version = NewVersion::default();
        let mut hasher = Sha256::new();
        // Apart, since where batches end must not affect the hash.
        let mut containers = Sha256::new();
        let mut has_containers = false;
        let mut mail_indexes = MailIndexScan::default();
        let writing = async {
            // Moved in, so that the channel closes when this stage ends.
            let written = written;
            while let Some(PlacedBatch { rows, problems, inline_previews }) =
                lock.keep_alive_during(to_write.recv()).await?
            {
                for entry in rows.entries() {
                    transfer.observe(entry);
                    companions.observe(entry);
                    mail_indexes.observe(entry);
                    hash_metadata(&mut hasher, entry);
                    hasher.update(entry.digest.map(|digest| digest.0).unwrap_or_default());
                    add_to_tally(&mut version, entry);
                }
                for container in &rows.containers {
                    containers.update(serde_json::to_vec(container)?);
                    version.needs_another_attempt |= is_temporary(&container.1);
                    has_containers = true;
                }
                version.problems.extend(problems);
                lock.write_entries(pending, &rows).await?;
                failpoint("entries-written");
                written.send((rows, inline_previews)).await.map_err(anyhow::Error::new)?;
            }
            Ok(())
        };

        let save = |(rows, inline_previews): (EntryBatch, Vec<NewDerivative>)| async move {
            self.catalogue.contents().register(rows.entries()).await?;
            self.previews.save(inline_previews).await
        };
        let saving = stream::poll_fn(|cx| to_save.poll_recv(cx)).map(save).buffer_unordered(2);
        tokio::try_join!(walking, reading, placing, writing, saving.try_collect::<()>())?;
        if has_containers {
            hasher.update(containers.finalize());
        }
        version.mail_indexes = mail_indexes.finish();
        Ok((version, hasher))
    }

    /// Gives each file its digest and format. A file whose `Stat` is unchanged takes them from the
    /// previous version, and is not opened.
    async fn read_batch(
        &self,
        crawler: &Arc<Crawler>,
        pending: PendingVersion,
        identifier: Arc<Identifier>,
        mut batch: Vec<WalkedEntry>,
    ) -> Result<(Vec<WalkedEntry>, Vec<NewDerivative>)> {
        let ids = Vec::from_iter(batch.iter().map(|item| item.entry.id));
        let mut previous = self.catalogue.entries().previous(pending, &ids).await?;
        let crawler = Arc::clone(crawler);
        let previews = InlinePreviews::new(self.config.limits.clone());
        blocking(move || {
            for WalkedEntry { entry, .. } in &mut batch {
                let is_reusable = |old: &Entry| {
                    (old.kind, old.stat) == (entry.kind, entry.stat)
                        && crawler
                            .algorithms
                            .of(&entry.path)
                            .iter()
                            .all(|it| old.checksums.contains_key(it))
                };
                if let Some(old) = previous.remove(&entry.id).filter(is_reusable) {
                    entry.digest = old.digest;
                    entry.checksums = old.checksums;
                    entry.format = old.format;
                }
            }
            let new_opener = || FileOpener::new(&crawler.source, &crawler.arrangement);
            for_each_on_all_cores(&crawler, batch.iter_mut(), new_opener, |opener, item| {
                read_file(&crawler, opener, item, &identifier, &previews);
                Ok(())
            })?;
            Ok((batch, previews.into_derivatives()))
        })
        .await?
    }
}

fn send_batches(crawler: &Crawler, walked: &mpsc::Sender<Vec<WalkedEntry>>) -> io::Result<()> {
    let mut walk = crawler.walk()?;
    loop {
        let batch = walk.by_ref().take(BATCH_SIZE).collect::<io::Result<Vec<WalkedEntry>>>()?;
        if batch.is_empty() || walked.blocking_send(batch).is_err() {
            return Ok(());
        }
    }
}

fn read_file(
    crawler: &Crawler,
    opener: &mut FileOpener,
    item: &mut WalkedEntry,
    identifier: &Identifier,
    previews: &InlinePreviews,
) {
    let entry = &item.entry;
    let mut sample = Sample::default();
    if entry.kind != EntryKind::File || item.problem.is_some() || entry.digest.is_some() {
        crawler.progress.advance(1, entry.size().unwrap_or(0));
    } else {
        let algorithms = crawler.algorithms.of(&entry.path);
        let file = opener.hash_entry(item, &algorithms, |chunk| {
            sample.feed(chunk);
            crawler.progress.advance(0, chunk.len() as u64);
            crawler.check_cancelled()
        });
        item.entry.format =
            file.map(|file| identifier.identify(item.entry.path.name(), &sample, &file));
        crawler.progress.advance(1, 0);
    }
    choose_recipe(&mut item.entry);
    previews.render_if_small(&item.entry, &sample);
}

fn add_to_tally(version: &mut NewVersion, entry: &Entry) {
    let tally = &mut version.tally;
    match entry.kind {
        EntryKind::File if entry.is_member() => {
            version.members += u64::from(entry.left_out.is_none())
        }
        _ if entry.is_member() => {}
        _ if entry.left_out.is_some() => version.left_out += 1,
        EntryKind::File => {
            tally.files += 1;
            tally.bytes += entry.size().unwrap_or(0);
        }
        _ => tally.folders += u64::from(!entry.path.is_root()),
    }
}
