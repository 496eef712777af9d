//! Checks every file of a backup against its manifest. Needs neither Postgres nor the store.

use std::{collections::HashMap, path::Path};

use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::task::spawn_blocking;

use super::{
    files::CONCURRENT_FILES,
    folder::{BackupFolder, BackupIndex},
    manifest::BackupSummary,
};
use crate::{
    archive::progress::{Progress, Stage},
    catalogue::backup::is_known_migration,
    model::pluralize,
};

const MAX_FILES_NAMED: usize = 10;

/// Fails unless this release could restore the backup in `dir`.
pub(crate) async fn check(dir: &Path, progress: &Progress) -> Result<BackupSummary> {
    let (folder, index) = open_complete(dir)?;
    verify_files(&folder, &index, progress).await?;
    Ok(index.manifest.summary)
}

pub(super) fn open_complete(dir: &Path) -> Result<(BackupFolder, BackupIndex)> {
    let folder = BackupFolder::for_reading(dir)?;
    let index = folder.read_index()?.with_context(|| {
        format!("{} holds no complete backup: it has no manifest.json", dir.display())
    })?;
    let BackupSummary { last_migration, fonds_version, .. } = &index.manifest.summary;
    ensure!(
        is_known_migration(*last_migration),
        "the backup was made by a newer fonds, {fonds_version}: upgrade this one"
    );
    Ok((folder, index))
}

pub(super) async fn verify_files(
    folder: &BackupFolder,
    index: &BackupIndex,
    progress: &Progress,
) -> Result<()> {
    let tables = index.manifest.tables.iter().map(|dump| (dump.file, dump.table.name.clone()));
    let objects = index.objects.iter().map(|object| (object.file, object.key.to_string()));
    let names: HashMap<_, _> = tables.chain(objects).collect();
    progress.begin(Stage::Reading, names.len() as u64, names.keys().map(|it| it.size).sum());
    let verify = async |(file, name)| {
        let files = folder.files.clone();
        let result = spawn_blocking(move || files.verify(file)).await?;
        progress.advance(1, file.size);
        let path = folder.files.path(file);
        anyhow::Ok(result.err().map(|error| format!("{} ({name}): {error}", path.display())))
    };
    let results = stream::iter(names).map(verify).buffer_unordered(CONCURRENT_FILES);
    let mut damaged: Vec<String> = results.try_filter_map(async |it| Ok(it)).try_collect().await?;
    damaged.sort();
    ensure!(
        damaged.is_empty(),
        "the backup is damaged, in {}. Use another, or make a new one in a new folder:\n  {}",
        pluralize(damaged.len() as u64, "file", "files"),
        damaged[..damaged.len().min(MAX_FILES_NAMED)].join("\n  ")
    );
    Ok(())
}
