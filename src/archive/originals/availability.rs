//! Finds out quickly whether a download would fail, so that a page can say why.

use std::{sync::Arc, time::Duration};

use super::{Originals, errors::file_changed, in_source::open_one};
use crate::{
    access::Permit,
    archive::error::{Error, RequestError, Result},
    model::{Entry, Outage, Version},
    store::StoreKey,
};

/// A share that does not answer holds a thread for each check, so only this many run at once.
pub(super) const MAX_CHECKS: usize = 16;
const TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unavailability {
    SourceOut,
    StoreOut,
    Gone,
    Changed,
}

impl Originals {
    /// Why the original cannot be downloaded. It reads no bytes, so it misses a change that keeps
    /// the size until a download finds it. `None` also if it cannot tell in time.
    pub async fn unavailability(self: &Arc<Self>, permit: &Permit) -> Option<Unavailability> {
        let turn = Arc::clone(&self.availability_checks).try_acquire_owned().ok()?;
        let this = Arc::clone(self);
        let permit = permit.clone();
        let check = tokio::spawn(async move {
            let _turn = turn;
            this.check_availability(&permit).await
        });
        match tokio::time::timeout(TIMEOUT, check).await.ok()?.ok()?.err()? {
            Error::Request(RequestError::Gone(_)) => Some(Unavailability::Gone),
            Error::Request(RequestError::Conflict(_)) => Some(Unavailability::Changed),
            Error::Internal(error) => match Outage::of(&error)? {
                Outage::Source => Some(Unavailability::SourceOut),
                Outage::Store | Outage::DiskFull => Some(Unavailability::StoreOut),
            },
            _ => None,
        }
    }

    async fn check_availability(&self, permit: &Permit) -> Result<()> {
        let entry = &permit.record().entry;
        if entry.is_member() {
            return self.locate_member(entry).await.map(drop);
        }
        let Err(error) = self.check_source(&permit.view().version, entry).await else {
            return Ok(());
        };
        if let Some(latest) = self.later_source(permit).await?
            && self.check_source(&latest, entry).await.is_ok()
        {
            return Ok(());
        }
        let records = self.catalogue.copies().of(&[permit.digest()]).await?;
        let record = records.first();
        let may_be_intact = record.is_some_and(|it| it.is_intact || it.modified.is_none());
        match self.store.size(&StoreKey::original(permit.digest())).await {
            Ok(size) if may_be_intact && size == entry.size() => Ok(()),
            Err(outage) if record.is_some_and(|it| it.is_intact) => Err(outage.into()),
            _ => Err(error),
        }
    }

    async fn check_source(&self, version: &Version, entry: &Entry) -> Result<()> {
        match open_one(version, entry).await? {
            Ok((_, stat)) => {
                let verdict = entry.digest.and_then(|digest| self.rehashed.get(&(digest, stat)));
                let is_changed = Some(stat.size) != entry.size() || verdict == Some(false);
                if is_changed { Err(file_changed().into()) } else { Ok(()) }
            }
            Err(error) => Err(self.explain_open_error(version, entry, error).await),
        }
    }
}
