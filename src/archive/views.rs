//! Answers "what may this caller see?" from memory, and is never out of date.
//!
//! All that can change is cached under the catalogue's clock. If that cannot be read, nothing is
//! served.

use std::sync::Arc;

use anyhow::Result;
use chrono::{NaiveDate, Utc};
use quick_cache::{Weighter, sync::Cache};

use super::{Archive, Refused, clock::Clock};
use crate::{
    access::{Perspective, View, Viewpoint},
    model::{Accession, AccessionId, EntryId, Record, Reference, VersionId},
};

type ViewKey = (AccessionId, i64, Viewpoint, NaiveDate);

pub(super) struct Views {
    clock: Arc<Clock>,
    accessions: Cache<(Reference, i64), Option<Accession>>,
    views: Cache<ViewKey, Option<Arc<View>>, ByDescriptions>,
    /// An id is a hash of its reference, so this never changes.
    holders: Cache<EntryId, Reference>,
    records: Cache<(EntryId, VersionId, i64), Option<Arc<Record>>>,
}

/// Descriptions are the only part of a view that can be large.
#[derive(Clone)]
struct ByDescriptions;

impl Weighter<ViewKey, Option<Arc<View>>> for ByDescriptions {
    fn weight(&self, _: &ViewKey, view: &Option<Arc<View>>) -> u64 {
        100 + view.as_ref().map_or(0, |view| view.descriptions.len().min(100_000) as u64)
    }
}

impl Views {
    pub fn new() -> Self {
        Self {
            clock: Arc::default(),
            accessions: Cache::new(4096),
            // Few items are expected, which keeps it in one shard that the largest view fits.
            views: Cache::with_weighter(32, 300_000, ByDescriptions),
            holders: Cache::new(50_000),
            records: Cache::new(20_000),
        }
    }
}

impl Archive {
    /// Changes whenever anything that is served might. Once a change has returned to whoever
    /// made it, this returns no earlier value on any server.
    pub async fn clock(&self) -> Result<i64> {
        self.views.clock.read(&self.catalogue).await
    }

    /// `None` when the accession is unknown, or there is nothing of it for `viewpoint`.
    pub async fn view(
        &self,
        reference: &Reference,
        viewpoint: Viewpoint,
    ) -> Result<Option<Arc<View>>> {
        let key = (reference.clone(), self.clock().await?);
        let load = self.catalogue.accession(reference);
        let Some(accession) = self.views.accessions.get_or_insert_async(&key, load).await? else {
            return Ok(None);
        };
        let key = (accession.id, accession.revision, viewpoint, Utc::now().date_naive());
        let load = async {
            let view = self.catalogue.view(accession, viewpoint, key.3).await?;
            Ok(view.map(Arc::new))
        };
        self.views.views.get_or_insert_async(&key, load).await
    }

    /// The latest version with nothing closed, or an error that names the reference.
    pub async fn staff_view(&self, reference: &Reference) -> Result<Arc<View>> {
        let view = self.view(reference, Viewpoint::STAFF).await?;
        Ok(view.ok_or_else(|| Refused::no_accession(reference))?)
    }

    /// The accessions that the caller may know of.
    pub(super) async fn known_references(
        &self,
        perspective: Perspective,
    ) -> Result<Vec<Reference>> {
        let mut references = self.catalogue.visible_references(perspective.usual).await?;
        if let Some(root) = perspective.previewed
            && let Some((view, _)) = self.find_entry(root, perspective).await?
            && !references.contains(&view.accession.reference)
        {
            references.push(view.accession.reference.clone());
        }
        Ok(references)
    }

    /// An entry with the view that it is in. Nothing is checked yet: ask the view.
    pub(crate) async fn find_entry(
        &self,
        id: EntryId,
        perspective: Perspective,
    ) -> Result<Option<(Arc<View>, Arc<Record>)>> {
        let reference = match self.views.holders.get(&id) {
            Some(reference) => reference,
            None => {
                let Some(reference) = self.catalogue.holder(id).await? else { return Ok(None) };
                self.views.holders.insert(id, reference.clone());
                reference
            }
        };
        // Staff must be able to look at a file that is public although the draft lacks it.
        let published = perspective
            .is(Viewpoint::STAFF)
            .then_some(Viewpoint { drafts: false, ..Viewpoint::STAFF });
        for viewpoint in [perspective.on(&reference)].into_iter().chain(published) {
            if let Some(view) = self.view(&reference, viewpoint).await?
                && let Some(record) = self.record(&view, id).await?
            {
                return Ok(Some((view, record)));
            }
        }
        Ok(None)
    }

    /// An entry of the view's version, whether or not the view lists it.
    pub async fn record(&self, view: &View, id: EntryId) -> Result<Option<Arc<Record>>> {
        let load = async {
            let found = self.catalogue.records_by_id(view.version.id, &[id]).await?;
            Ok(found.into_iter().next().map(Arc::new))
        };
        let key = (id, view.version.id, view.accession.revision);
        self.views.records.get_or_insert_async(&key, load).await
    }
}
