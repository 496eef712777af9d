//! Checks the places that fonds writes to.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rustix::fs::Access;

use super::diagnosis::Diagnosis;
use crate::{
    archive::store_identity::inspect_store,
    config::{AppConfig, StoreLocation},
    disk::{Reserve, is_private},
    model::human_size,
};

pub(super) async fn check(config: &AppConfig) -> Vec<Diagnosis> {
    let remedy = "choose another with --data-dir";
    let store_remedy = "check --store, and for S3 the AWS_* variables; see docs/store.md";
    let mut diagnoses = vec![
        Diagnosis::required("Data directory", check_writable(&config.data_dir), remedy),
        Diagnosis::required("Store", inspect_store(config).await, store_remedy),
    ];
    let mut volumes = vec![("Free space", &config.data_dir)];
    let mut private = vec![config.cache_dir()];
    if let StoreLocation::Folder(dir) = &config.store {
        volumes.push(("Store's space", dir));
        private.push(dir.clone());
    }
    for (label, dir) in volumes {
        let remedy =
            "free some, for example with `fonds prune`, or lower `reserve_mb` under [disk]";
        diagnoses.push(Diagnosis::optional(
            label,
            check_space(config, dir),
            "ingests are refused",
            remedy,
        ));
    }
    let remedy = "`fonds serve` or `fonds ingest`, run as its owner, sets its mode to 700";
    let effect = "they may read closed files";
    diagnoses.push(Diagnosis::optional("Privacy", check_private(&private), effect, remedy));
    diagnoses
}

fn check_space(config: &AppConfig, dir: &Path) -> Result<String> {
    let (free, reserved) = Reserve::new(config).free_and_reserved(&std::path::absolute(dir)?)?;
    let summary = format!("{} free, with a reserve of {}", human_size(free), human_size(reserved));
    ensure!(free >= reserved, summary);
    Ok(summary)
}

fn check_private(folders: &[PathBuf]) -> Result<String> {
    for folder in folders {
        let is_open = folder.metadata().is_ok_and(|stat| !is_private(&stat));
        ensure!(!is_open, "other users can enter {}", folder.display());
    }
    Ok("no other user can enter the cache, or a store in a folder".into())
}

fn check_writable(dir: &Path) -> Result<String> {
    let nearest = dir.ancestors().find(|dir| dir.exists()).unwrap_or(dir);
    let is_writable = nearest.is_dir() && rustix::fs::access(nearest, Access::WRITE_OK).is_ok();
    ensure!(is_writable, "cannot write in {}", nearest.display());
    Ok(dir.display().to_string())
}
