//! `fonds store reset`: makes the configured store the archive's, whatever it holds.

use crate::{
    archive::error::Result,
    catalogue::Catalogue,
    model::StoreId,
    store::{IfExists, Store},
};

/// Deletes nothing. Refuses a store that is marked as another archive's. Returns whether it changed
/// anything.
pub(crate) async fn reset_store(catalogue: &Catalogue, store: &Store) -> Result<bool> {
    let store = store.unchecked();
    let choice = catalogue.store_identity().lock().await?;
    let current = choice.current.clone();
    let found = store.read_marker().await?;
    if found.as_ref() == Some(&current) {
        return Ok(false);
    }
    if found.as_ref().is_some_and(|id| id.archive != current.archive) {
        store.compare_marker(found.as_ref(), &current)?;
    }
    // A restored catalogue may be behind its store.
    let newest = found.map_or(0, |id| id.generation).max(current.generation);
    let id = StoreId { generation: newest.saturating_add(1), ..current };
    store.write_marker(&id, IfExists::Replace).await?;
    choice.commit(&id).await?;
    Ok(true)
}
