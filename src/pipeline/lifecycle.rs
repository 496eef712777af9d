//! What can be done with an accession as a whole: list, publish, withdraw, remove.

use anyhow::{Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use super::{Archive, Refused};
use crate::{
    catalogue::Listing,
    iiif::Addresses,
    model::{Accession, Reference},
};

/// How an accession stands. Counts are of its latest version.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Accession)]
pub struct Summary {
    #[schema(value_type = String)]
    pub reference: Reference,
    /// The number of the latest version.
    pub version: i32,
    /// Whether the public sees any version.
    pub published: bool,
    pub published_version: Option<i32>,
    /// Whether everything was read and verified.
    pub whole: bool,
    pub files: u64,
    pub folders: u64,
    pub bytes: u64,
    pub left_out: u64,
    pub manifest: String,
}

impl Archive {
    pub fn addresses(&self) -> Addresses {
        Addresses::new(self.config.base_url())
    }

    /// The accession as the catalogue has it now, or an error that names the reference.
    pub async fn accession(&self, reference: &Reference) -> Result<Accession> {
        let accession = self.catalogue.accession(reference).await?;
        Ok(accession.ok_or_else(|| Refused::no_accession(reference))?)
    }

    /// Up to `limit` accessions whose references follow `after`.
    pub async fn summaries(&self, after: Option<&Reference>, limit: i64) -> Result<Vec<Summary>> {
        let listings = self.catalogue.listings(after, limit).await?;
        Ok(listings.into_iter().map(|listing| self.summarise(listing)).collect())
    }

    pub async fn summary(&self, reference: &Reference) -> Result<Summary> {
        let listing = self.catalogue.listing(reference).await?;
        Ok(self.summarise(listing.ok_or_else(|| Refused::no_accession(reference))?))
    }

    fn summarise(&self, Listing { accession, latest, published }: Listing) -> Summary {
        Summary {
            manifest: self.addresses().manifest(&accession.reference).to_string(),
            reference: accession.reference,
            version: latest.number,
            published: published.is_some(),
            published_version: published,
            whole: latest.whole,
            files: latest.tally.files,
            folders: latest.tally.folders,
            bytes: latest.tally.bytes,
            left_out: latest.left_out,
        }
    }

    /// Points the public at the latest version. One that is not whole needs `incomplete`.
    pub async fn publish(&self, reference: &Reference, incomplete: bool) -> Result<Summary> {
        let listing = self.catalogue.listing(reference).await?;
        let Listing { accession, latest, .. } =
            listing.ok_or_else(|| Refused::no_accession(reference))?;
        if !latest.whole && !incomplete {
            let problems = self.catalogue.crawl_problems(latest.id).await?;
            let first = problems.iter().find(|problem| problem.kind.is_grave());
            let cause = first.map(|problem| format!(" ({problem})")).unwrap_or_default();
            let advice = "mend the source and ingest it again, or publish it as incomplete";
            let message =
                format!("version {} of {reference} is not whole{cause}: {advice}", latest.number);
            return Err(Refused::Conflict(message).into());
        }
        self.catalogue.set_published(accession.id, Some(latest.id)).await?;
        self.summary(reference).await
    }

    pub async fn withdraw(&self, reference: &Reference) -> Result<Summary> {
        self.catalogue.set_published(self.accession(reference).await?.id, None).await?;
        self.summary(reference).await
    }

    /// Deletes every version and decision, and what the store holds for no other accession.
    /// The source is not touched.
    pub async fn remove(&self, reference: &Reference) -> Result<()> {
        let mut hold = self
            .catalogue
            .hold(reference, || tracing::info!(%reference, "waiting for its ingest"))
            .await?;
        let accession = self.catalogue.accession(reference).await?;
        match &accession {
            Some(accession) => hold.remove(accession.id).await?,
            None => hold.discard().await?,
        }
        // Also for an unknown reference, so that repeating a removal that was cut short ends it.
        let mut sweep = self.catalogue.begin_sweep().await?;
        while let unheld @ [_, ..] = sweep.next().await? {
            let freeing = stream::iter(unheld.to_vec()).map(|digest| async move {
                self.images.forget(digest).await?;
                self.store.free(digest).await
            });
            freeing.buffer_unordered(16).try_collect::<()>().await?;
        }
        ensure!(accession.is_some(), Refused::no_accession(reference));
        Ok(())
    }
}
