//! The released methods for accessions, their views and activities, the clock and locks.

use chrono::NaiveDate;

use crate::{
    access::{View, Viewpoint},
    catalogue::{AccessionDetails, AccessionLock, ActivityRow, Catalogue, Result, WorkLock},
    model::{Accession, AccessionId, EntryId, Reference, VersionId},
};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn clock(&self) -> Result<i64> {
        self.revision_clock().current().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn hold(
        &self,
        reference: &Reference,
        waiting: impl FnOnce(),
    ) -> Result<AccessionLock> {
        self.locks().lock_accession(reference, waiting).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn claim(&self, work: &str) -> Result<Option<WorkLock>> {
        self.locks().try_lock_work(work).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn accession(&self, reference: &Reference) -> Result<Option<Accession>> {
        self.accessions().by_reference(reference).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn listing(&self, reference: &Reference) -> Result<Option<AccessionDetails>> {
        self.accessions().details(reference).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn listings(
        &self,
        after: Option<&Reference>,
        limit: i64,
    ) -> Result<Vec<AccessionDetails>> {
        self.accessions().list_details(after, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn visible_references(&self, viewpoint: Viewpoint) -> Result<Vec<Reference>> {
        self.accessions().visible_references(viewpoint).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn holder(&self, id: EntryId) -> Result<Option<Reference>> {
        self.accessions().reference_of_entry(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn refresh(&self, id: AccessionId) -> Result<()> {
        self.accessions().invalidate_caches(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn view(
        &self,
        accession: Accession,
        viewpoint: Viewpoint,
        day: NaiveDate,
    ) -> Result<Option<View>> {
        self.views().load(accession, viewpoint, day).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn set_published(&self, id: AccessionId, version: Option<VersionId>) -> Result<()> {
        self.publishing().set_without_gate(id, version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn count_activities(&self) -> Result<u64> {
        self.activity_log().count().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn activities(&self, skip: u64, limit: u64) -> Result<Vec<ActivityRow>> {
        self.activity_log().list(skip, limit).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn record_expiries(&self) -> Result<()> {
        self.activity_log().record_scheduled_changes().await
    }
}

impl AccessionLock {
    #[deprecated]
    #[doc(hidden)]
    pub async fn remove(&mut self, id: AccessionId) -> Result<()> {
        self.remove_accession(id).await
    }
}
