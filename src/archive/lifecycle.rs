//! What can be done with an accession as a whole: list it, and remove it.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use super::{Agent, Archive, Refused, events::Ended};
use crate::{
    access::Viewpoint,
    catalogue::Listing,
    iiif::Addresses,
    model::{Accession, Event, EventKind, Reference, words},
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

/// An accession in the staff's list.
pub(crate) struct AccessionRow {
    pub summary: Summary,
    pub title: String,
    pub last_event: Option<Event>,
    pub can_be_ingested: bool,
}

impl Archive {
    /// Up to `limit` accessions whose references follow `after`, and that have each word of
    /// `search` in their reference or in a title that `viewpoint` may see.
    pub(crate) async fn accession_rows(
        &self,
        viewpoint: Viewpoint,
        search: &str,
        after: Option<&Reference>,
        limit: usize,
    ) -> Result<Vec<AccessionRow>> {
        let (all, visible) = (
            self.known_holdings(Viewpoint::STAFF.into()).await?,
            self.known_holdings(viewpoint.into()).await?,
        );
        let titles: HashMap<_, _> =
            visible.iter().map(|(reference, it)| (reference, &it.title)).collect();
        let folded = |text: &str| words::split(text).map(|word| word.folded).collect::<Vec<_>>();
        let wanted = folded(search);
        let is_wanted = |reference: &&Reference| {
            let title = titles.get(reference).into_iter().flat_map(|title| title.values());
            let own = || title.chain([reference.as_str()]).flat_map(folded).collect::<Vec<_>>();
            let own = if wanted.is_empty() { Vec::new() } else { own() };
            Some(*reference) > after
                && wanted.iter().all(|word| own.iter().any(|it| it.starts_with(word)))
        };
        let mut references: Vec<_> =
            all.iter().map(|(reference, _)| reference).filter(is_wanted).collect();
        references.sort_unstable();
        references.truncate(limit);
        let mut events: HashMap<_, _> =
            self.catalogue.last_events(&references).await?.into_iter().collect();
        let row = |listing: Listing| AccessionRow {
            title: titles
                .get(&listing.accession.reference)
                .map(|it| it.choose(&["en"]).join("; "))
                .unwrap_or_default(),
            last_event: events.remove(&listing.accession.reference),
            can_be_ingested: self.can_be_ingested(&listing.latest),
            summary: self.summarise(listing),
        };
        Ok(self.catalogue.listings_of(&references).await?.into_iter().map(row).collect())
    }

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

    /// Deletes every version and decision, and what the store holds for no other accession.
    /// The source is not touched.
    pub async fn remove(&self, reference: &Reference) -> Result<()> {
        self.remove_as(&Agent::local(), reference).await
    }

    pub(crate) async fn remove_as(&self, agent: &Agent, reference: &Reference) -> Result<()> {
        let mut hold = self
            .catalogue
            .hold(reference, || tracing::info!(%reference, "waiting for its ingest"))
            .await?;
        let accession = self.catalogue.accession(reference).await?;
        match &accession {
            Some(accession) => {
                let removed = hold.remove(accession.id).await.map_err(Into::into);
                let ended =
                    |(): &()| Ended { is_whole: true, version: None, detail: String::new() };
                self.with_event((reference, EventKind::Remove, &agent.name), removed, ended)
                    .await?;
            }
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
