//! `fonds worker`: runs queued jobs without serving HTTP.

use std::sync::Arc;

use anyhow::Result;

use super::{process, status::Status};
use crate::{archive::Archive, config::AppConfig};

pub(super) async fn run(config: AppConfig) -> Result<Status> {
    let stop = process::stop_signal()?;
    let archive = Arc::new(Archive::from_config(config).await?);
    archive.worker.migrate_queue().await?;
    tracing::info!(cores = archive.config.cores, store = %archive.config.store, "taking jobs");
    archive.worker.run(&stop).await;
    archive.close().await;
    Ok(Status::Done)
}
