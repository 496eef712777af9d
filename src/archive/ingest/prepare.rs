//! Reads a source into a pending version, up to the point where it can be committed.

use std::{path::Path, sync::Arc};

use anyhow::Context;
use sha2::Digest as _;
use tokio_util::sync::CancellationToken;

use super::{
    Ingester, copies, crawler::Crawler, descriptions, pending_members::PendingMembers,
    pre_scan::PreScan, request::IngestRequest,
};
use crate::{
    archive::{
        blocking::blocking,
        error::{Result, ensure},
        originals::CopyScope,
        previews::CompanionScan,
        progress::{Progress, Stage},
    },
    catalogue::{AccessionLock, Fingerprint, NewVersion, PendingVersion},
    crawl::Source,
    model::{Description, Digest, RawPath, Tally, VersionId},
    render::{renderers, unpack},
    transfer,
    transfer::Transfer,
};

/// From this many entries on, an ingest is slow without fresh statistics for the planner.
const ANALYZE_FROM: u64 = 1000;

pub(super) enum Prepared {
    /// No name, size, time or inode differs from this version, so nothing was read.
    Untouched(VersionId),
    /// Everything was read, and the content is the same as that of the latest version.
    Unchanged {
        pending: PendingVersion,
        latest: VersionId,
        new: NewVersion,
    },
    Changed {
        pending: PendingVersion,
        new: NewVersion,
    },
}

impl Ingester {
    pub(super) async fn prepare(
        &self,
        request: &IngestRequest,
        lock: &mut AccessionLock,
        progress: &Progress,
        cancel: CancellationToken,
    ) -> Result<Prepared> {
        let latest = self
            .catalogue
            .accessions()
            .details(&request.reference)
            .await?
            .map(|details| details.latest);
        let before = match &latest {
            Some(latest) => self.catalogue.versions().fingerprint(latest.id).await?,
            None => Fingerprint::default(),
        };
        let mut stated = before.stated.clone();
        stated.overlay(request.stated.clone());

        progress.begin(Stage::Listing, 0, 0);
        let mut to_read = request.clone();
        let mut staged = None;
        let mut unstaged_hash = None;
        if let Some(source) = lock.keep_alive_during(self.stager.open(&request.source)).await?? {
            unstaged_hash = Some(self.hash_unstaged(&source, request, &stated).await?);
            if let Some(latest) =
                latest.as_ref().filter(|it| it.whole && before.stat_hash == unstaged_hash)
            {
                lock.discard_pending().await?;
                return Ok(Prepared::Untouched(latest.id));
            }
            to_read.source =
                staged.insert(self.stage(source, lock, progress).await?).folder.clone();
            progress.begin(Stage::Listing, 0, 0);
        }
        let earlier = latest.as_ref().map(|latest| latest.arrangement.clone());
        let open = self.open_source(to_read, stated.clone(), earlier, progress.clone(), cancel);
        let (crawler, mut transfer, scan) = lock.keep_alive_during(open).await??;
        if let Some(latest) = &latest {
            if latest.whole && before.stat_hash == Some(scan.stat_hash) {
                lock.discard_pending().await?;
                return Ok(Prepared::Untouched(latest.id));
            }
            let is_emptied = !scan.has_files && (latest.tally.files > 0 || latest.is_imported());
            ensure!(!is_emptied || request.allow_empty, request.empty_source_error(latest));
        }

        let markers = scan.markers;
        let plan =
            blocking(move || (Arc::new(crawler.plan_for(&mut transfer, &markers)), transfer));
        let (crawler, mut transfer) = lock.keep_alive_during(plan).await??;

        progress.begin(Stage::Reading, scan.entries, scan.bytes);
        let identifier = self.identifiers.newest()?;
        let pending = lock.begin_version(Some(crawler.source.path()), &crawler.arrangement).await?;
        let mut companions = CompanionScan::default();
        let (mut new, mut hasher) = self
            .write_entries(
                &crawler,
                lock,
                pending,
                (identifier, request.no_unpack),
                (&mut transfer, &mut companions),
            )
            .await?;
        if scan.entries >= ANALYZE_FROM {
            lock.analyze().await?;
        } else if pending.previous.is_some() {
            lock.analyze_unless_busy().await?;
        }

        let members = PendingMembers::new(self, &request.reference, pending);
        let finish = blocking(move || transfer.into_metadata(Some(&members)));
        let transfer_metadata = lock.keep_alive_during(finish).await??;
        new.problems.extend(transfer_metadata.problems);
        new.rules = transfer_metadata.rules;
        new.listings = transfer_metadata.listings;
        copies::record(&mut new, &mut hasher, transfer_metadata.copies);
        new.notes = transfer_metadata.notes;
        if let Some(staged) = staged {
            self.leave_staging(staged, lock, (pending, &mut new), progress).await?;
        }
        let differences = lock.tree_diff(pending).await?;
        new.detected_moves = blocking(move || differences.detect_moves()).await?;
        let from_source = transfer_metadata.descriptions;
        new.supplied = match transfer_metadata.supplied {
            Some(supplied) => supplied,
            None => {
                descriptions::inherit_supplied(
                    &self.catalogue,
                    pending,
                    &new.detected_moves,
                    &from_source,
                )
                .await?
            }
        };
        new.descriptions = descriptions::merge(from_source, &new.supplied, &stated);

        let version = self.accessions.version(pending.version).await?;
        lock.keep_alive_during(self.previews.join_companions(&version, companions)).await??;
        let render = self.previews.render_version(&version, progress);
        new.problems.extend(lock.keep_alive_during(render).await??);
        let dates = self.catalogue.readings().date_range_of_version(version.id).await?;
        new.tally = Tally { earliest: dates.earliest, latest: dates.latest, ..new.tally };
        if request.copy && unstaged_hash.is_none() {
            let copy = self.originals.copy_version(&version, CopyScope::All, progress);
            new.problems.extend(lock.keep_alive_during(copy).await??);
        }

        let descriptions: Vec<_> =
            new.descriptions.iter().map(|(path, it)| (path.as_bytes(), it)).collect();
        let metadata = (crawler.arrangement.as_bytes(), descriptions, &new.problems, &new.notes);
        let content_hash =
            Digest(hasher.chain_update(serde_json::to_vec(&metadata)?).finalize().into());
        new.fingerprint = Fingerprint {
            stat_hash: (!new.needs_another_attempt)
                .then_some(unstaged_hash.unwrap_or(scan.stat_hash)),
            content_hash: Some(content_hash),
            stated,
        };
        Ok(match latest {
            Some(latest) if before.content_hash == Some(content_hash) => {
                Prepared::Unchanged { pending, latest: latest.id, new }
            }
            _ => Prepared::Changed { pending, new },
        })
    }

    /// Opens the source and its transfer metadata, and runs the pre-scan.
    async fn open_source(
        &self,
        request: IngestRequest,
        stated: Description,
        earlier_arrangement: Option<RawPath>,
        progress: Progress,
        cancel: CancellationToken,
    ) -> Result<(Crawler, Transfer, PreScan)> {
        let config = Arc::clone(&self.config);
        let unpacking =
            (!request.no_unpack).then(|| (self.unpackings.settings(), config.unpack.depth));
        blocking(move || {
            let unreadable = |error| request.unreadable_source_error(&error);
            let source = Source::open(&request.source).map_err(unreadable)?;
            let transfer = Transfer::open_again(
                &source,
                request.sheet.as_deref(),
                earlier_arrangement.as_ref(),
            )?;
            let options = serialize_options(source.path(), &request, &stated, unpacking)?;
            let crawler = Crawler {
                source,
                reference: request.reference.clone(),
                arrangement: transfer.arrangement().clone(),
                algorithms: Default::default(),
                plan: Arc::default(),
                clutter: config.clutter.clone(),
                cores: config.cores.get(),
                progress,
                cancel,
            };
            let scan = PreScan::run(&crawler, &options).map_err(unreadable)?;
            Ok((crawler, transfer, scan))
        })
        .await?
    }
}

/// Everything besides the source's entries that affects a version, for the pre-scan's hash.
pub(super) fn serialize_options(
    source: &Path,
    request: &IngestRequest,
    stated: &Description,
    unpacking: Option<(String, u32)>,
) -> anyhow::Result<Vec<u8>> {
    let program = (env!("CARGO_PKG_VERSION"), transfer::READER_VERSION, renderers::recipes());
    let mut options = serde_json::to_vec(&(program, stated, unpacking, unpack::recipes()))?;
    options.extend(source.as_os_str().as_encoded_bytes());
    match &request.sheet {
        Some(table) if table.is_file() => {
            let context = || format!("cannot read {}", table.display());
            options.extend(std::fs::read(table).with_context(context)?);
        }
        // A pipe can be read only once, so random bytes make sure that the hash differs.
        Some(_) => options.extend(getrandom::u64()?.to_le_bytes()),
        None => {}
    }
    Ok(options)
}
