//! Opens a file's bytes, in the source or in the store, and verifies that they are still the ones
//! that were catalogued. What callers outside `archive` get requires a [`Permit`].

mod availability;
mod copies;
mod copy_check;
mod errors;
mod in_source;
mod members;

use std::{fs::File, sync::Arc, time::Duration};

pub(crate) use availability::Unavailability;
pub(super) use copies::CopyScope;
pub(super) use copy_check::{CopyState, Rehash};
pub(super) use errors::{ensure_unchanged, error_to_problem, file_changed, means_file_is_gone};
pub(super) use in_source::{UnverifiedFile, needs_staging, open_unverified};
pub(super) use members::memory_file;
use quick_cache::sync::Cache;
use tokio::sync::Semaphore;

use self::{errors::file_gone, in_source::open_one};
use super::error::{RequestError, Result};
use crate::{
    access::Permit,
    catalogue::Catalogue,
    config::AppConfig,
    load::{QueueLimits, QueueStats, WorkQueue},
    model::{Digest, Entry, Stat, Version},
    store::{Store, StoreKey},
};

/// Jobs and exports wait in the same queue as requests, and one large file can take minutes.
const MAX_WAIT_FOR_HASHING: Duration = Duration::from_secs(3600);

#[derive(Debug)]
pub enum Original {
    /// In the source or, for a small member, in memory. It holds the right bytes for as long as its
    /// `Stat` stays the same.
    InPlace(File, Stat),
    /// The copy that `ingest --copy` made, or a large member.
    Stored(StoreKey),
}

pub(crate) struct Originals {
    catalogue: Catalogue,
    pub(super) store: Store,
    /// Whether a file whose `Stat` has changed since its ingest still has its digest.
    rehashed: Arc<Cache<(Digest, Stat), bool>>,
    /// The same for a copy, by its modification time.
    rehashed_copies: Cache<(Digest, i64), bool>,
    hashing: WorkQueue,
    availability_checks: Arc<Semaphore>,
}

impl Originals {
    pub(super) fn new(config: &AppConfig, catalogue: &Catalogue, store: &Store) -> Self {
        let limits = QueueLimits::new(config.cores.get(), &config.serving);
        Self {
            catalogue: catalogue.clone(),
            store: store.clone(),
            rehashed: Arc::new(Cache::new(20_000)),
            rehashed_copies: Cache::new(1000),
            hashing: WorkQueue::new(
                "hashing",
                QueueLimits { max_wait: MAX_WAIT_FOR_HASHING, ..limits },
            ),
            availability_checks: Arc::new(Semaphore::new(availability::MAX_CHECKS)),
        }
    }

    pub(super) fn queue_stats(&self) -> QueueStats {
        self.hashing.stats()
    }

    /// Fails with [`RequestError::Conflict`] if the file has changed, [`RequestError::Gone`] if it
    /// is gone, and an `Outage` if its source or its copy cannot be reached.
    pub async fn locate(&self, permit: &Permit) -> Result<Original> {
        let withheld = |_| RequestError::Forbidden("it holds a file that is withheld".into());
        permit.check_original().map_err(withheld)?;
        self.locate_unchecked(permit).await
    }

    /// For drawing pages that show nothing of the file's members. Its bytes must not be handed out.
    pub(super) async fn open_for_drawing(&self, permit: &Permit) -> Result<File> {
        let (file, _) = self.open_located(self.locate_unchecked(permit).await?).await?;
        Ok(file)
    }

    async fn locate_unchecked(&self, permit: &Permit) -> Result<Original> {
        let entry = &permit.record().entry;
        let located = self.locate_in(&permit.view().version, entry).await;
        if located.is_err()
            && let Some(latest) = self.later_source(permit).await?
        {
            return self.locate_in(&latest, entry).await.or(located);
        }
        located
    }

    /// The latest version, if the source has moved since the one that `permit` is for.
    async fn later_source(&self, permit: &Permit) -> Result<Option<Version>> {
        let view = permit.view();
        if view.accession.latest == view.version.id {
            return Ok(None);
        }
        let latest = self.catalogue.versions().by_id(view.accession.latest).await?;
        Ok(latest.filter(|latest| latest.source != view.version.source))
    }

    /// As [`Self::locate`], but always a local file, which a renderer needs.
    pub async fn open(&self, permit: &Permit) -> Result<File> {
        let (file, _) = self.open_located(self.locate(permit).await?).await?;
        Ok(file)
    }

    /// The bytes of `entry`, at its path in the source of `version` or else in the store.
    pub(super) async fn locate_in(&self, version: &Version, entry: &Entry) -> Result<Original> {
        if entry.is_member() {
            return Box::pin(self.locate_member(entry)).await;
        }
        self.verify_original(version, entry, open_one(version, entry).await?).await
    }

    /// Returns `file` if it is unchanged, else the copy in the store, else `file` if it turns out
    /// to have the catalogued bytes.
    pub(super) async fn verify_original(
        &self,
        version: &Version,
        entry: &Entry,
        file: UnverifiedFile,
    ) -> Result<Original> {
        let digest = entry.digest.ok_or_else(file_gone)?;
        let is_verified =
            |stat| Some(stat) == entry.stat || self.rehashed.get(&(digest, stat)) == Some(true);
        match file {
            _ if entry.is_member() => Box::pin(self.locate_member(entry)).await,
            Ok((file, stat)) if is_verified(stat) => Ok(Original::InPlace(file, stat)),
            // Boxed, so that the usual case does not pay for the size of this future.
            file => Box::pin(self.locate_touched(version, entry, digest, file)).await,
        }
    }

    async fn locate_touched(
        &self,
        version: &Version,
        entry: &Entry,
        digest: Digest,
        file: UnverifiedFile,
    ) -> Result<Original> {
        let records = self.catalogue.copies().of(&[digest]).await?;
        let expects_copy = records.iter().any(|record| record.is_intact);
        let find_copy = || async {
            let states = self.check_copies(std::slice::from_ref(entry), Rehash::IfModified).await?;
            Result::<_>::Ok(states.get(&digest) == Some(&CopyState::Intact))
        };
        let copy = if expects_copy { find_copy().await } else { Ok(false) };
        if matches!(copy, Ok(true)) {
            return Ok(Original::Stored(StoreKey::original(digest)));
        }
        let error = match file {
            Ok(opened) => match self.still_has_bytes(version, entry, digest, &opened).await? {
                true => return Ok(Original::InPlace(opened.0, opened.1)),
                false => file_changed().into(),
            },
            Err(error) => self.explain_open_error(version, entry, error).await,
        };
        // The store may have a copy that the catalogue does not know.
        if !expects_copy && matches!(find_copy().await, Ok(true)) {
            return Ok(Original::Stored(StoreKey::original(digest)));
        }
        copy.and(Err(error))
    }

    /// The open file and, for one in the source, the `Stat` that it must still have after reading.
    pub(super) async fn open_located(&self, original: Original) -> Result<(File, Option<Stat>)> {
        match original {
            Original::InPlace(file, stat) => Ok((file, Some(stat))),
            Original::Stored(key) => {
                let missing =
                    || RequestError::Gone("the file's copy is missing from the store".into());
                Ok((self.store.open_file(&key).await?.ok_or_else(missing)?, None))
            }
        }
    }
}
