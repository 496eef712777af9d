//! Gives a store its marker when an archive first uses it: a new store, or one from before there
//! were markers.

use anyhow::Result;
use futures_util::{FutureExt, StreamExt, TryStreamExt, future::BoxFuture, stream};
use tokio::sync::Mutex;

use crate::{
    catalogue::{Catalogue, StoreSample},
    model::{Artifact, Digest, Outage, StoreId},
    store::{IfExists, Store, StoreKey, StoreOwner},
};

/// How many objects of each kind are compared.
pub(super) const SAMPLE_SIZE: u16 = 64;
const CONCURRENT_LOOKUPS: usize = 8;

#[derive(Debug)]
pub(in crate::archive) struct CatalogueOwner {
    catalogue: Catalogue,
    /// Keeps waiting requests from each holding a connection.
    adopting: Mutex<()>,
}

impl CatalogueOwner {
    pub fn new(catalogue: &Catalogue) -> Self {
        Self { catalogue: catalogue.clone(), adopting: Mutex::new(()) }
    }

    async fn read_or_adopt(&self, store: &Store) -> Result<StoreId> {
        if let Some(id) = self.catalogue.store_identity().id().await? {
            return Ok(id);
        }
        let _turn = self.adopting.lock().await;
        let mut choice = self.catalogue.store_identity().lock().await?;
        if choice.current.is_adopted() {
            return Ok(choice.current);
        }
        let id = StoreId { generation: 1, ..choice.current.clone() };
        // The marker is there already if a process was killed before its commit.
        if store.read_marker().await?.is_none() {
            let stored = store.sample_contents(SAMPLE_SIZE.into()).await?;
            let sample = choice.sample(&stored, SAMPLE_SIZE.into()).await?;
            check_sample(store, &stored, &sample).await?;
            store.write_marker(&id, IfExists::Keep).await?;
        }
        // Another archive may have written its own first.
        store.compare_marker(store.read_marker().await?.as_ref(), &id)?;
        choice.commit(&id).await?;
        Ok(id)
    }
}

impl StoreOwner for CatalogueOwner {
    fn store_id<'a>(&'a self, unchecked: &'a Store) -> BoxFuture<'a, Result<StoreId>> {
        self.read_or_adopt(unchecked).boxed()
    }
}

/// Fails unless the store has most of what the catalogue expects, and the catalogue knows most of
/// what is `stored`. A true store may have lost a few objects, and two archives may share a few.
pub(super) async fn check_sample(
    store: &Store,
    stored: &[Digest],
    sample: &StoreSample,
) -> Result<()> {
    let keys = sample.expected.iter().map(|object| match &object.recipe {
        Some(recipe) => StoreKey::artifact(object.sha256, recipe, Artifact::Thumbnail),
        None => StoreKey::original(object.sha256),
    });
    let lookups =
        stream::iter(keys.collect::<Vec<_>>()).map(|key| async move { store.size(&key).await });
    let sizes: Vec<_> = lookups.buffer_unordered(CONCURRENT_LOOKUPS).try_collect().await?;
    let found = sizes.iter().flatten().count();
    let is_most = |part: usize, whole: usize| whole == 0 || 2 * part > whole;
    let location = store.location();
    if !is_most(found, sizes.len()) {
        return Err(Outage::Store.error(format!(
            "the store at {location} is not this archive's: it has {found} of the {} objects \
             that were looked for. Mount it, or correct --store. If it is lost for good, or this \
             is what is left of it, run `fonds store reset`",
            sizes.len()
        )));
    }
    if !is_most(sample.known, stored.len()) {
        return Err(Outage::Store.error(format!(
            "the store at {location} seems to belong to another archive: it holds objects that \
             this catalogue does not know. Correct --store or --database-url. Only if no other \
             catalogue uses it, run `fonds store reset`"
        )));
    }
    Ok(())
}
