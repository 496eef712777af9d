//! Deletes an accession from the catalogue, the store and the image cache. Never touches its source.

use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{
    error::{Error, RequestError, Result, ensure},
    events::{EventDetails, Events},
};
use crate::{
    catalogue::Catalogue,
    images::Images,
    model::{EventKind, Reference},
    store::Store,
};

const CONCURRENT_DELETES: usize = 16;

pub(crate) struct Removal {
    catalogue: Catalogue,
    store: Store,
    images: Images,
    events: Arc<Events>,
}

impl Removal {
    pub(super) fn new(
        catalogue: &Catalogue,
        store: &Store,
        images: &Images,
        events: &Arc<Events>,
    ) -> Self {
        Self {
            catalogue: catalogue.clone(),
            store: store.clone(),
            images: images.clone(),
            events: Arc::clone(events),
        }
    }

    /// Deletes every version and decision, and the contents that no other accession has.
    pub async fn remove(&self, agent: &str, reference: &Reference) -> Result<()> {
        let on_wait = || tracing::info!(%reference, "waiting for its ingest");
        let mut lock = self.catalogue.locks().lock_accession(reference, on_wait).await?;
        let accession = self.catalogue.accessions().by_reference(reference).await?;
        match &accession {
            Some(accession) => {
                let result = lock.remove_accession(accession.id).await.map_err(Error::from);
                let describe =
                    |(): &()| EventDetails { is_whole: true, version: None, detail: String::new() };
                self.events.record(reference, EventKind::Remove, agent, result, describe).await?;
            }
            None => lock.discard_pending().await?,
        }
        // Also for an unknown reference, so that repeating an interrupted removal completes it.
        self.delete_unused_contents().await?;
        ensure!(accession.is_some(), RequestError::no_accession(reference));
        Ok(())
    }

    async fn delete_unused_contents(&self) -> Result<()> {
        let mut sweep = self.catalogue.contents().sweep_orphans().await?;
        while let unused @ [_, ..] = sweep.next_batch().await? {
            let deletions = stream::iter(unused.to_vec()).map(|digest| async move {
                self.images.purge_disk_cache(digest).await?;
                Result::<()>::Ok(self.store.delete_content(digest).await?)
            });
            deletions.buffer_unordered(CONCURRENT_DELETES).try_collect::<()>().await?;
        }
        Ok(())
    }
}
