//! Restores a backup into an empty catalogue. Nothing is served from it until the one commit at the
//! end, by which time the store has every object.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::{
    files::BackupFiles,
    folder::{BackupFolder, BackupIndex},
    manifest::{BackupSummary, Manifest, TableDump},
    restore_objects::TargetStore,
    verify::{open_complete, verify_files},
};
use crate::{
    archive::{failpoint::failpoint, progress::Progress},
    catalogue::{
        Catalogue,
        backup::{Restore, RestoreChanges},
    },
    config::AppConfig,
    disk::create_private_dir,
    model::pluralize,
    store::{IfExists, Store},
};

#[derive(Debug, Serialize)]
pub(crate) struct RestoreOutcome {
    #[serde(flatten)]
    pub summary: BackupSummary,
    /// The objects that the store did not have already.
    pub copied: u64,
    /// Accessions that were published in the backup, and are now on hold.
    pub withdrawn: u64,
    /// What the operator has to know or do.
    pub warnings: Vec<String>,
}

/// With `withdrawn_by`, nothing is public afterwards, and the events name that agent.
pub(crate) async fn restore(
    config: &AppConfig,
    dir: &Path,
    withdrawn_by: Option<&str>,
    progress: &Progress,
) -> Result<RestoreOutcome> {
    let (folder, index) = open_complete(dir)?;
    verify_files(&folder, &index, progress).await?;
    create_private_dir(&config.data_dir)
        .with_context(|| format!("cannot use the data directory {}", config.data_dir.display()))?;
    let catalogue = Catalogue::for_restore(config).await?;
    let store = Store::from_config(config)?;
    let outcome =
        restore_verified(&catalogue, &store, &folder, &index, withdrawn_by, progress).await;
    catalogue.close().await;
    outcome
}

async fn restore_verified(
    catalogue: &Catalogue,
    store: &Store,
    folder: &BackupFolder,
    BackupIndex { manifest, objects, .. }: &BackupIndex,
    withdrawn_by: Option<&str>,
    progress: &Progress,
) -> Result<RestoreOutcome> {
    let mut restore = Restore::begin(catalogue).await?;
    let replaced = restore.replaced_store.clone();
    let inspect =
        TargetStore::inspect(store, objects, manifest.store_id.as_ref(), replaced.as_ref());
    let target = restore.keep_alive_during(inspect).await??;

    let skipped = load_tables(&mut restore, manifest, &folder.files).await?;
    let changes = restore.end_open_work(withdrawn_by).await?;
    let store_id = restore.adopt_store().await?;

    let stored = async {
        let copied = restore.keep_alive_during(target.fill(&folder.files, progress)).await??;
        failpoint("objects-restored");
        restore.replace_target().await?;
        if !target.is_original {
            store.write_marker(&store_id, IfExists::Replace).await?;
        }
        anyhow::Ok(copied)
    };
    let copied = match stored.await {
        Ok(copied) => copied,
        Err(error) => {
            // An ingest that ran meanwhile may need the same objects.
            let undo = async {
                restore.roll_back().await?;
                let mut still_empty = Restore::begin(catalogue).await?;
                still_empty.keep_alive_during(target.undo()).await?
            };
            if let Err(error) = undo.await {
                tracing::warn!("the objects that were restored stay in the store: {error:#}");
            }
            return Err(error);
        }
    };
    // The objects stay if this fails, since the commit may have succeeded all the same.
    restore.commit().await.context("if `fonds list` shows nothing, run the restore again")?;

    let summary = manifest.summary.clone();
    let warnings = warnings(&summary, &changes, &skipped, target.is_original);
    Ok(RestoreOutcome { summary, copied, withdrawn: changes.withdrawn, warnings })
}

/// Returns the names of the backup's tables that no migration makes.
async fn load_tables<'a>(
    restore: &mut Restore,
    manifest: &'a Manifest,
    files: &BackupFiles,
) -> Result<Vec<&'a str>> {
    let mut dumps: Vec<&TableDump> = manifest.tables.iter().collect();
    for made in restore.create_tables(manifest.summary.last_migration).await? {
        let name = made.name;
        let index = dumps.iter().position(|dump| dump.table.name == name);
        let dump =
            dumps.remove(index.with_context(|| format!("the backup lacks the table {name}"))?);
        let rows = restore.load(&dump.table, files.stream_compressed(dump.file)?).await;
        let rows = rows.with_context(|| format!("cannot restore the table {name}"))?;
        ensure!(rows == dump.rows, "the table {name} got {rows} of its {} rows", dump.rows);
    }
    restore.finish_tables(&manifest.sequences).await?;
    Ok(dumps.iter().map(|dump| dump.table.name.as_str()).collect())
}

fn warnings(
    summary: &BackupSummary,
    changes: &RestoreChanges,
    skipped_tables: &[&str],
    is_original_store: bool,
) -> Vec<String> {
    let mut warnings = vec![format!(
        "Whatever was done after {} is undone: files that were closed, withdrawn or removed since \
         are back as they were, and so are revoked tokens, removed accounts and old passwords. \
         Do those things again before the public can reach this archive.",
        summary.created.format("%F %R UTC")
    )];
    if changes.withdrawn > 0 {
        let count = pluralize(changes.withdrawn, "accession", "accessions");
        warnings.push(format!("Withdrawn and on hold until staff publish again: {count}."));
    }
    if changes.unfinished_ingests > 0 {
        let count = pluralize(changes.unfinished_ingests, "ingest", "ingests");
        warnings.push(format!("Not ended at that time, and so marked as failed: {count}."));
    }
    if is_original_store {
        warnings.push(
            "The store is the one that was backed up. Stop using the old catalogue: a removal in \
             either would delete objects that the other needs."
                .to_owned(),
        );
    }
    if !skipped_tables.is_empty() {
        let names = skipped_tables.join(", ");
        warnings.push(format!("Not restored, because fonds did not make these tables: {names}."));
    }
    warnings
}
