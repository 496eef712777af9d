//! `fonds worker`: runs queued jobs without serving HTTP.

use anyhow::Result;

use super::{process, status::Status};
use crate::{archive::Archive, config::Config};

pub(super) async fn run(config: Config) -> Result<Status> {
    let stop = process::stop_signal()?;
    let archive = Archive::open(config).await?;
    archive.prepare_queue().await?;
    tracing::info!(cores = archive.config.cores, store = %archive.config.store, "taking jobs");
    archive.work(&stop).await;
    archive.catalogue.close().await;
    Ok(Status::Done)
}
