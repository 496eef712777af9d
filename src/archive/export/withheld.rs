//! Keeps out of an export what the public may no longer see: before it writes, and while it runs.

use std::collections::HashMap;

use futures_util::TryStreamExt;

use super::{
    ExportPass,
    error::{PassError, PassResult},
    journal::Journal,
};
use crate::{
    access::{ContentAccess, View, Viewpoint},
    archive::error::{Result, ensure},
    model::EntryId,
};

impl ExportPass<'_> {
    /// Call just before a file is persisted. It costs a query only when the clock's lease expires.
    pub(super) async fn check_access_unchanged(&self) -> PassResult<()> {
        let Some(initial) = &self.view else { return Ok(()) };
        let current =
            self.exporter.views.view(&initial.accession.reference, Viewpoint::PUBLIC).await?;
        let is_same = |current: &View| {
            std::ptr::eq(current, &**initial)
                || (&current.scope, &current.policy) == (&initial.scope, &initial.policy)
        };
        ensure!(current.as_deref().is_some_and(is_same), PassError::AccessChanged);
        Ok(())
    }

    /// Removes the files of entries that are now withheld, and then the documents that name
    /// them. So they are gone even if this export fails or is killed later.
    pub(super) async fn remove_withheld(&self, shared: &Journal) -> Result<()> {
        let Some(view) = &self.view else {
            self.journal.remove(|_| true)?;
            shared.remove(|path| !path.starts_with("iiif/image/"))?;
            return Ok(());
        };
        // For each listed entry, whether all its content is open. What may be shown of a container
        // that holds a withheld member is written again.
        let mut listed: HashMap<EntryId, bool> = HashMap::new();
        let mut windows = self
            .exporter
            .views
            .stream_records(view, 0..=self.exporter.views.root(view).await?.entry.last);
        while let Some(records) = windows.try_next().await? {
            let is_whole = |entry| {
                view.check_access(entry).is_ok()
                    && view.content_access(entry) == ContentAccess::Whole
            };
            listed.extend(records.iter().map(|it| (it.entry.id, is_whole(&it.entry))));
        }
        let offered = view.policy.copies().iter().filter(|copy| view.is_offered(copy));
        listed.extend(offered.map(|copy| (copy.id, true)));
        let is_content =
            |path: &str| !FOLDERS_FOR_WITHHELD.iter().any(|folder| path.starts_with(folder));
        let is_withheld = |path: &str| match entry_id_in(path).map(|id| listed.get(&id)) {
            Some(Some(is_open)) => !is_open && is_content(path),
            Some(None) => true,
            None => false,
        };
        if self.journal.remove(is_withheld)? > 0 {
            let is_restricted = |id| listed.get(&id) == Some(&false);
            self.journal.remove(|path| {
                FOLDERS_NAMING_OTHERS.iter().any(|folder| path.starts_with(folder))
                    || entry_id_in(path).is_none_or(is_restricted)
            })?;
            // The collection of an accession's parts names the entries at which they start.
            if !self.exporter.documents.parts(view).await?.0.is_empty() {
                shared.remove(|path| path.starts_with("iiif/collection"))?;
            }
        }
        Ok(())
    }
}

/// Where an entry has documents although its content is withheld.
const FOLDERS_FOR_WITHHELD: [&str; 5] =
    ["iiif/canvas/", "iiif/painting/", "iiif/annotation/", "iiif/range/", "iiif/part/"];
/// Where a document under one entry's id can name others.
const FOLDERS_NAMING_OTHERS: [&str; 3] = ["iiif/range/", "iiif/part/", "iiif/container/"];

/// The id in the path of an exported file, if it has one.
fn entry_id_in(path: &str) -> Option<EntryId> {
    let rest = path.strip_prefix("files/").or_else(|| {
        let (area, rest) = path.strip_prefix("iiif/")?.split_once('/')?;
        (!["manifest", "file-list", "collection"].contains(&area)).then_some(rest)
    })?;
    rest.get(..32)?.parse().ok()
}
