//! Loads and caches the [`View`] that determines what a caller may see. The rules are in `access`.
//!
//! Everything that can change is cached under the catalogue's clock, so no answer is stale. If the
//! clock cannot be read, nothing is served.

mod clock;
mod members;
mod moved;
mod windows;

use std::sync::Arc;

use anyhow::Context;
use chrono::{NaiveDate, Utc};
use clock::LeasedClock;
use quick_cache::{Weighter, sync::Cache};

use super::error::{Error, RequestError, Result};
use crate::{
    access::{CallerViewpoint, View, Viewpoint},
    catalogue::Catalogue,
    load::{CacheStats, MeteredCache},
    model::{Accession, AccessionId, EntryId, Record, Reference, VersionId},
};

/// With the accession's revision, and the day, because restrictions end with a day.
type ViewKey = (AccessionId, i64, Viewpoint, NaiveDate);

pub(crate) struct Views {
    catalogue: Catalogue,
    clock: Arc<LeasedClock>,
    accessions: Cache<(Reference, i64), Option<Accession>>,
    views: MeteredCache<ViewKey, Option<Arc<View>>, ViewWeighter>,
    /// The accession of each entry. An id is a hash of its reference, so this never changes.
    references: Cache<EntryId, Reference>,
    records: MeteredCache<(EntryId, VersionId, i64), Option<Arc<Record>>>,
}

#[derive(Clone)]
struct ViewWeighter;

impl Weighter<ViewKey, Option<Arc<View>>> for ViewWeighter {
    /// Only the descriptions of a view can be large.
    fn weight(&self, _: &ViewKey, view: &Option<Arc<View>>) -> u64 {
        100 + view.as_ref().map_or(0, |view| view.descriptions.len().min(100_000) as u64)
    }
}

impl Views {
    pub(super) fn new(catalogue: &Catalogue) -> Self {
        Self {
            catalogue: catalogue.clone(),
            clock: Arc::new(LeasedClock::new(catalogue)),
            accessions: Cache::new(4096),
            views: MeteredCache::unsharded("views", 32, 300_000, ViewWeighter),
            references: Cache::new(50_000),
            records: MeteredCache::new("entries", Cache::new(20_000)),
        }
    }

    pub(super) fn cache_stats(&self) -> [CacheStats; 2] {
        [self.views.stats(), self.records.stats()]
    }

    /// Increases whenever anything that is served might have changed. Once the call that made a
    /// change has returned, this returns no earlier value on any server.
    pub async fn clock(&self) -> Result<i64> {
        Ok(self.clock.read().await?)
    }

    /// `None` when the accession is unknown, or `viewpoint` may see none of it.
    pub async fn view(
        &self,
        reference: &Reference,
        viewpoint: Viewpoint,
    ) -> Result<Option<Arc<View>>> {
        let key = (reference.clone(), self.clock().await?);
        let load = self.catalogue.accessions().by_reference(reference);
        let Some(accession) = self.accessions.get_or_insert_async(&key, load).await? else {
            return Ok(None);
        };
        let today = Utc::now().date_naive();
        let key = (accession.id, accession.revision, viewpoint, today);
        let load = async {
            let view = self.catalogue.views().load(accession, viewpoint, today).await?;
            Ok::<_, Error>(view.map(Arc::new))
        };
        self.views.get_or_insert_async(&key, load).await
    }

    /// The latest version, with nothing withheld.
    pub async fn staff_view(&self, reference: &Reference) -> Result<Arc<View>> {
        let view = self.view(reference, Viewpoint::STAFF).await?;
        Ok(view.ok_or_else(|| RequestError::no_accession(reference))?)
    }

    /// The accessions that the caller may know of.
    pub(super) async fn visible_references(
        &self,
        caller_viewpoint: CallerViewpoint,
    ) -> Result<Vec<Reference>> {
        let mut references =
            self.catalogue.accessions().visible_references(caller_viewpoint.default).await?;
        if let Some(root) = caller_viewpoint.previewed
            && let Some((view, _)) = self.find_entry(root, caller_viewpoint).await?
            && !references.contains(&view.accession.reference)
        {
            references.push(view.accession.reference.clone());
        }
        Ok(references)
    }

    /// An entry with the view that it is in. Access is not checked: ask the view.
    pub async fn find_entry(
        &self,
        id: EntryId,
        caller_viewpoint: CallerViewpoint,
    ) -> Result<Option<(Arc<View>, Arc<Record>)>> {
        let reference = match self.references.get(&id) {
            Some(reference) => reference,
            None => {
                let Some(reference) = self.catalogue.accessions().reference_of_entry(id).await?
                else {
                    return Ok(None);
                };
                self.references.insert(id, reference.clone());
                reference
            }
        };
        // Staff must be able to look at a file that is public although the draft lacks it.
        let published = caller_viewpoint
            .is_exactly(Viewpoint::STAFF)
            .then_some(Viewpoint { drafts: false, ..Viewpoint::STAFF });
        for viewpoint in [caller_viewpoint.for_accession(&reference)].into_iter().chain(published) {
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
            let records = self.catalogue.entries().by_id(view.version.id, &[id]).await?;
            Ok(records.into_iter().next().map(Arc::new))
        };
        let key = (id, view.version.id, view.accession.revision);
        self.records.get_or_insert_async(&key, load).await
    }

    pub(super) async fn root(&self, view: &View) -> Result<Arc<Record>> {
        let root = self.record(view, view.accession.root()).await?;
        Ok(root.context("the accession has been removed")?)
    }
}
