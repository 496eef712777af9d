//! Ties the store to the catalogue: adopts it on first use, and checks it before work that needs it.

mod adoption;
mod inspection;
mod reset;

pub(super) use adoption::CatalogueOwner;
pub(crate) use inspection::inspect_store;
pub(super) use reset::reset_store;

use super::error::{Error, Result};
use crate::store::Store;

/// Fails unless the store is there now and is this archive's. The check reads the catalogue too.
pub(crate) async fn require_store(store: &Store) -> Result<()> {
    store.check().await.map_err(Error::from_connecting)
}
