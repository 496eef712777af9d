//! Keeps out of an export what the public may no longer see: before it writes, and while it runs.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use futures_util::TryStreamExt;

use super::{Exporter, ledger::Ledger};
use crate::{
    access::{View, Viewpoint},
    model::EntryId,
};

/// Access has changed since the pass began.
#[derive(Debug, thiserror::Error)]
#[error("access changed during the export")]
pub struct Outdated;

impl Exporter<'_> {
    /// Call just before a file is put in place. It costs a query only once in a lease.
    pub(super) async fn check_current(&self) -> Result<()> {
        let Some(began) = &self.view else { return Ok(()) };
        let now = self.archive.view(&began.accession.reference, Viewpoint::PUBLIC).await?;
        let is_same = |now: &View| {
            std::ptr::eq(now, &**began)
                || (&now.scope, &now.policy) == (&began.scope, &began.policy)
        };
        ensure!(now.as_deref().is_some_and(is_same), Outdated);
        Ok(())
    }

    /// Removes the files of entries that are now withheld, and then the documents that name
    /// them. An export that fails or is killed later has thus taken them down all the same.
    pub(super) async fn remove_withheld(&self, shared: &Ledger) -> Result<()> {
        let Some(view) = &self.view else {
            self.ledger.remove(|_| true)?;
            return shared.remove(|path| !path.starts_with("iiif/image/")).map(drop);
        };
        // For each listed entry, whether its content is open.
        let mut listed: HashMap<EntryId, bool> = HashMap::new();
        let mut windows = self.archive.records(view, 0..=self.archive.root(view).await?.entry.last);
        while let Some(records) = windows.try_next().await? {
            listed.extend(
                records.iter().map(|record| (record.entry.id, view.check(&record.entry).is_ok())),
            );
        }
        let is_content = |path: &str| !DOCUMENTS.iter().any(|folder| path.starts_with(folder));
        let is_withheld = |path: &str| match entry_of(path).map(|id| listed.get(&id)) {
            Some(Some(is_open)) => !is_open && is_content(path),
            Some(None) => true,
            None => false,
        };
        if self.ledger.remove(is_withheld)? > 0 {
            let is_restricted = |id| listed.get(&id) == Some(&false);
            self.ledger.remove(|path| {
                LISTS.iter().any(|folder| path.starts_with(folder))
                    || entry_of(path).is_none_or(is_restricted)
            })?;
            // The collection of an accession's parts names the entries at which they start.
            if !self.archive.parts(view).await?.0.is_empty() {
                shared.remove(|path| path.starts_with("iiif/collection"))?;
            }
        }
        Ok(())
    }
}

/// Where an entry has documents although its content is withheld.
const DOCUMENTS: [&str; 5] =
    ["iiif/canvas/", "iiif/painting/", "iiif/annotation/", "iiif/range/", "iiif/part/"];
/// Where a document under one entry's id can name others.
const LISTS: [&str; 2] = ["iiif/range/", "iiif/part/"];

/// The entry whose id stands in the address that `path` is the file of.
fn entry_of(path: &str) -> Option<EntryId> {
    let rest = path.strip_prefix("files/").or_else(|| {
        let (area, rest) = path.strip_prefix("iiif/")?.split_once('/')?;
        (!["manifest", "file-list", "collection"].contains(&area)).then_some(rest)
    })?;
    rest.get(..32)?.parse().ok()
}
