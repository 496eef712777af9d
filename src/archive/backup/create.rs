//! Makes a backup: the catalogue at one moment, then the store, and last the manifest.

use std::{path::Path, sync::Arc};

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use chrono::Utc;
use futures_util::{FutureExt, TryStreamExt, future::BoxFuture, stream};
use serde::Serialize;

use super::{
    copy_objects::{CopiedObjects, ObjectCopier},
    expected::ExpectedObjects,
    files::BackupFiles,
    folder::BackupFolder,
    manifest::{BackupSummary, Manifest, ObjectProblem, TableDump},
};
use crate::{
    archive::{
        error::RequestError, failpoint::failpoint, progress::Progress, real_path::real_path,
    },
    catalogue::backup::Snapshot,
    config::{AppConfig, StoreLocation},
    disk::Reserve,
    model::StoreId,
    store::{Store, StoreKey, StoreOwner},
};

#[derive(Debug, Serialize)]
pub(crate) struct BackupOutcome {
    #[serde(flatten)]
    pub summary: BackupSummary,
    /// The objects that the folder did not have already.
    pub copied: u64,
}

/// If `dir` has a backup of the same archive, replaces it, and copies only what has changed.
pub(crate) async fn back_up(
    config: &AppConfig,
    dir: &Path,
    progress: &Progress,
) -> Result<BackupOutcome> {
    let on_wait = || tracing::info!("waiting for a removal to end");
    let mut snapshot = Snapshot::take(config, on_wait).await?;
    let created = Utc::now();
    let store_id = snapshot.store_id().await?;
    let store = open_store(config, store_id.as_ref()).await?;

    let dir = real_path(dir);
    check_place(config, &dir, &mut snapshot).await?;
    let folder = BackupFolder::for_writing(&dir)?;
    let previous = folder.read_index().context("back up into a new folder")?;
    let archive = |id: &Option<StoreId>| id.as_ref().map(|id| id.archive.clone());
    ensure!(
        previous.as_ref().is_none_or(|it| archive(&it.manifest.store_id) == archive(&store_id)),
        "{} holds the backup of another archive, or one from before an upgrade: check --data-dir \
         and --database-url, or back up into a new folder",
        dir.display()
    );

    let files = &folder.files;
    let reserve = &Reserve::new(config);
    let tables = reserve.watch(&dir, dump_tables(&mut snapshot, files)).await??;
    let accessions = snapshot.count_accessions().await?;
    let expected = ExpectedObjects::read(&mut snapshot).await?;
    failpoint("catalogue-dumped");
    let previous = previous.as_ref();
    let copier = ObjectCopier { store: &store, files, reserve, progress, previous };
    let CopiedObjects { records, mut problems, copied } =
        snapshot.end_and_run(copier.copy_all(&expected)).await??;
    name_files(&mut snapshot, &mut problems).await?;

    let lines = records.iter().map(|it| Ok(Bytes::from(serde_json::to_string(it)? + "\n")));
    let manifest = Manifest {
        summary: BackupSummary {
            created,
            fonds_version: env!("CARGO_PKG_VERSION").to_owned(),
            postgres_version: snapshot.postgres_version.clone(),
            last_migration: snapshot.last_migration,
            accessions,
            objects: records.len() as u64,
            bytes: records.iter().map(|record| record.file.size).sum(),
            not_copied: expected.count_without_copy(&records),
            whole: problems.iter().all(|problem| problem.kept),
            problems,
        },
        store_id,
        tables,
        sequences: snapshot.sequences.clone(),
        object_list: files.add_compressed(stream::iter(lines)).await?,
    };
    snapshot.close().await;
    failpoint("objects-copied");
    let complete = move || folder.complete(&manifest, &records).map(|()| manifest.summary);
    let summary = tokio::task::spawn_blocking(complete).await?;
    Ok(BackupOutcome { summary: summary.context("cannot write the backup's manifest")?, copied })
}

/// The store that the snapshot names. Its catalogue is not migrated, so it cannot adopt one.
#[derive(Debug)]
struct SnapshotOwner(StoreId);

impl StoreOwner for SnapshotOwner {
    fn store_id<'a>(&'a self, _: &'a Store) -> BoxFuture<'a, Result<StoreId>> {
        std::future::ready(Ok(self.0.clone())).boxed()
    }
}

async fn open_store(config: &AppConfig, id: Option<&StoreId>) -> Result<Store> {
    let store = Store::from_config(config)?;
    let Some(id) = id.filter(|id| id.is_adopted()) else { return Ok(store) };
    let store = store.owned_by(Arc::new(SnapshotOwner(id.clone())));
    store.check().await?;
    Ok(store)
}

async fn check_place(config: &AppConfig, dir: &Path, snapshot: &mut Snapshot) -> Result<()> {
    let mut forbidden = vec![
        ("the cache", config.cache_dir()),
        ("the private Postgres", config.data_dir.join("postgres")),
    ];
    if let StoreLocation::Folder(store) = &config.store {
        forbidden.push(("the store", store.clone()));
    }
    forbidden.extend(snapshot.sources().await?.into_iter().map(|it| ("an accession's source", it)));
    match forbidden.iter().find(|(_, place)| dir.starts_with(real_path(place))) {
        Some((name, _)) => {
            let message = format!("{} lies inside {name}: choose another folder", dir.display());
            Err(RequestError::Invalid(message).into())
        }
        None => Ok(()),
    }
}

async fn dump_tables(snapshot: &mut Snapshot, files: &BackupFiles) -> Result<Vec<TableDump>> {
    let mut dumps = Vec::new();
    for table in snapshot.tables.clone() {
        let mut rows = 0;
        let dump = async {
            let lines = snapshot.rows(&table).await?.inspect_ok(|chunk| {
                rows += memchr::memchr_iter(b'\n', chunk).count() as u64;
            });
            files.add_compressed(lines.err_into()).await
        };
        let file =
            dump.await.with_context(|| format!("cannot back up the table {}", table.name))?;
        dumps.push(TableDump { table, rows, file });
    }
    Ok(dumps)
}

async fn name_files(snapshot: &mut Snapshot, problems: &mut [ObjectProblem]) -> Result<()> {
    for problem in problems {
        let Some((content, _)) = StoreKey::parse(&problem.key) else { continue };
        let (reference, path) = snapshot.find_file(content).await?.unzip();
        problem.reference = reference;
        problem.path = path.map(|path| path.to_string());
    }
    Ok(())
}
