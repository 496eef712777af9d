//! Checks the store for `fonds doctor`, without opening the archive or adopting the store.

use anyhow::Result;

use super::adoption::{SAMPLE_SIZE, check_sample};
use crate::{catalogue::RecordedStore, config::AppConfig, model::StoreId, store::Store};

/// Fails if the archive would refuse the store or could not use it. Otherwise describes it.
pub(crate) async fn inspect_store(config: &AppConfig) -> Result<String> {
    let store = Store::from_config(config)?;
    let marker = store.read_marker().await?;
    let stored = store.sample_contents(SAMPLE_SIZE.into()).await?;
    let state = match RecordedStore::read(config, &stored, SAMPLE_SIZE.into()).await {
        Ok(RecordedStore::Adopted(id)) => {
            store.compare_marker(marker.as_ref(), &id)?;
            "this archive's"
        }
        Ok(RecordedStore::NotAdopted(archive, sample)) => {
            let first = StoreId { archive: archive.unwrap_or_default(), generation: 1 };
            match &marker {
                Some(found) => store.compare_marker(Some(found), &first)?,
                None => check_sample(&store, &stored, &sample).await?,
            }
            "to be marked as this archive's on first use"
        }
        // The check of Postgres reports why.
        Err(_) => "not compared with the catalogue, which cannot be read",
    };
    store.probe().await?;
    Ok(format!("{}, {state}", store.location()))
}
