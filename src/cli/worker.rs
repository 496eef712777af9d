//! `fonds worker`.

use anyhow::Result;

use super::{Status, process};
use crate::{archive::Archive, config::Config};

pub async fn run(config: Config) -> Result<Status> {
    let stop = process::stop_signal()?;
    let archive = Archive::open(config).await?;
    archive.prepare_queue().await?;
    tracing::info!(cores = archive.config.cores, store = %archive.config.store, "taking jobs");
    archive.work(&stop).await;
    archive.catalogue.close().await;
    Ok(Status::Done)
}
