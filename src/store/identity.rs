//! Compares the store's marker with the id that the archive expects, before the store is used.
//! An unmounted share has no marker, so it is never written to or taken for a store that lost all.

use std::{
    fmt,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use futures_util::future::BoxFuture;
use parking_lot::Mutex;

use super::{
    Store,
    backend::Backend,
    key::{MARKER_NAME, StoreKey},
    object::IfExists,
};
use crate::model::{Outage, StoreId};

/// How long one reading of a bucket's marker is trusted. A folder's is read for every operation.
const BUCKET_LEASE: Duration = Duration::from_secs(5);

/// Knows which store belongs to the archive.
pub(crate) trait StoreOwner: fmt::Debug + Send + Sync {
    /// The id that the marker must hold. An archive that has none yet may adopt `unchecked`.
    fn store_id<'a>(&'a self, unchecked: &'a Store) -> BoxFuture<'a, Result<StoreId>>;
}

#[derive(Debug)]
pub(super) struct IdentityCheck {
    owner: Arc<dyn StoreOwner>,
    /// The id that last matched, and when.
    confirmed: Mutex<Option<(StoreId, Instant)>>,
}

/// How much of an earlier check may be reused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recheck {
    IfDue,
    Marker,
    MarkerAndOwner,
}

impl Store {
    /// From now on, every operation fails with [`Outage::Store`] unless the store is `owner`'s.
    pub(crate) fn owned_by(self, owner: Arc<dyn StoreOwner>) -> Self {
        let check = IdentityCheck { owner, confirmed: Mutex::new(None) };
        Self { identity: Some(Arc::new(check)), ..self }
    }

    /// The same store, whoever it belongs to.
    pub(crate) fn unchecked(&self) -> Self {
        Self { identity: None, ..self.clone() }
    }

    /// Fails unless the store is there now, and is the archive's.
    pub(crate) async fn check(&self) -> Result<()> {
        self.connect(Recheck::MarkerAndOwner).await.map(drop)
    }

    pub(crate) async fn read_marker(&self) -> Result<Option<StoreId>> {
        Ok(self.open_marker().await?.map(|(id, _)| id))
    }

    /// Creates a folder store if need be.
    pub(crate) async fn write_marker(&self, id: &StoreId, if_exists: IfExists) -> Result<()> {
        let json = serde_json::to_string(id)? + "\n";
        let written = self.backend()?.write(StoreKey::marker(), json.into(), if_exists).await;
        written.map_err(|error| self.failure("write to", error))
    }

    /// Fails, and says what to do, unless the marker that was `found` is the `expected` one.
    pub(crate) fn compare_marker(&self, found: Option<&StoreId>, expected: &StoreId) -> Result<()> {
        let location = &self.location;
        Err(Outage::Store.error(match found {
            Some(found) if found == expected => return Ok(()),
            None => format!(
                "the store at {location} is not this archive's: it has no {MARKER_NAME}. \
                 Mount it, or correct --store. If it is lost for good, restore it from a backup \
                 (docs/backup.md), or else run `fonds store reset`"
            ),
            Some(found) if found.archive == expected.archive => format!(
                "the store at {location} is not the one that this archive uses now: \
                 `fonds store reset` has chosen another. Correct --store, or run that command \
                 again to use this one"
            ),
            Some(_) => format!(
                "the store at {location} belongs to another archive: correct --store or \
                 --database-url. Only if no other catalogue uses it, delete its {MARKER_NAME} \
                 and run `fonds store reset`"
            ),
        }))
    }

    /// The backend, once its marker is known to be right.
    pub(super) async fn connect(&self, recheck: Recheck) -> Result<Backend> {
        let backend = self.backend()?;
        let Some(identity) = &self.identity else { return Ok(backend) };
        let confirmed = identity.confirmed.lock().clone();
        if let Some((id, time)) = confirmed.filter(|_| recheck != Recheck::MarkerAndOwner) {
            let is_leased = matches!(backend, Backend::S3(_)) && time.elapsed() < BUCKET_LEASE;
            if is_leased && recheck == Recheck::IfDue {
                return Ok(backend);
            }
            if let Some((_, backend)) = self.open_marker().await?.filter(|(found, _)| *found == id)
            {
                *identity.confirmed.lock() = Some((id, Instant::now()));
                return Ok(backend);
            }
            *identity.confirmed.lock() = None;
        }
        // The owner is asked again after any mismatch, since the store may have been reset.
        let expected = identity.owner.store_id(&self.unchecked()).await?;
        let (found, pinned) = self.open_marker().await?.unzip();
        self.compare_marker(found.as_ref(), &expected)
            .inspect_err(|_| *identity.confirmed.lock() = None)?;
        let backend = pinned.unwrap_or(backend);
        let is_first = identity.confirmed.lock().replace((expected, Instant::now())).is_none();
        if is_first && let Err(error) = backend.clone().tidy().await {
            tracing::warn!(
                "other users may be able to read the store at {}: {error}",
                self.location
            );
        }
        Ok(backend)
    }

    async fn open_marker(&self) -> Result<Option<(StoreId, Backend)>> {
        let marker = self.backend()?.read_marker().await;
        let Some((bytes, backend)) = marker.map_err(|error| self.failure("read", error))? else {
            return Ok(None);
        };
        let id = serde_json::from_slice(&bytes).map_err(|_| {
            Outage::Store.error(format!(
                "the {MARKER_NAME} of the store at {} is damaged: restore it from a backup, \
                 or delete it and run `fonds store reset`",
                self.location
            ))
        })?;
        Ok(Some((id, backend)))
    }
}
