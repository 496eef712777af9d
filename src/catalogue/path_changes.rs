//! The `path_changes` table: what became of each path between a version and the one before.

use std::collections::HashMap;

use futures_util::TryStreamExt;
use sqlx::{FromRow, PgConnection, PgPool};

use super::{binary_copy::CopyBuffer, error::Result};
use crate::{
    access::{DiffEntryKind, PathChange, PathChangeKind, gate::RemovalHistory},
    model::{AccessionId, Digest, EntryId, RawPath, Reference, VersionId},
};

const INSERT_BATCH: usize = 20_000;

/// The changes that led to `version` from the version before it.
pub(super) struct VersionStep {
    pub version: VersionId,
    pub changes: Vec<PathChange>,
}

/// One move of an entry.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct EntryMove {
    pub version: VersionId,
    pub old_path: RawPath,
    pub new_path: RawPath,
    /// Whether any version with the old path was ever published.
    pub was_published: bool,
}

#[derive(FromRow)]
struct ChangeRow {
    version: VersionId,
    #[sqlx(rename = "fate")]
    kind: PathChangeKind,
    #[sqlx(rename = "shape")]
    entry_kind: DiffEntryKind,
    old_path: Option<RawPath>,
    new_path: Option<RawPath>,
    sha256: Option<Digest>,
}

/// Returned by `Catalogue::path_changes`.
#[derive(Clone, Copy)]
pub(crate) struct PathChangeTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl PathChangeTable<'_> {
    /// The moves away from `entry`'s path, oldest first.
    pub(crate) async fn moves_from(self, entry: EntryId) -> Result<Vec<EntryMove>> {
        let query = sqlx::query_as(
            "SELECT DISTINCT ON (version) version, old_path, new_path, EXISTS (
                 SELECT FROM entries e JOIN versions v ON v.id = e.version
                 WHERE e.id = $1 AND v.was_published) AS was_published
             FROM path_changes WHERE old_entry = $1 AND fate IN ('moved', 'merged') AND old_path <> new_path
             ORDER BY version, number",
        );
        query.bind(entry).fetch_all(self.pool).await
    }

    /// Those of `entries` whose files moved away after the version `after`.
    pub(crate) async fn filter_moved_away(
        self,
        accession: AccessionId,
        after: VersionId,
        entries: &[EntryId],
    ) -> Result<Vec<EntryId>> {
        let query = sqlx::query_scalar(
            "SELECT old_entry FROM versions v JOIN path_changes p ON p.version = v.id
             WHERE v.accession = $1 AND v.id > $2 AND v.number IS NOT NULL
               AND fate IN ('moved', 'displaced') AND old_path <> new_path AND old_entry = ANY($3)",
        );
        query.bind(accession).bind(after).bind(entries).fetch_all(self.pool).await
    }

    /// Maps each of `paths` that a file moved to, after the version `after` and up to `last`, to
    /// the file's previous path.
    pub(crate) async fn previous_paths(
        self,
        accession: AccessionId,
        (after, last): (VersionId, VersionId),
        paths: &[&RawPath],
    ) -> Result<HashMap<RawPath, RawPath>> {
        #[derive(FromRow)]
        struct MoveRow {
            new_path: RawPath,
            old_path: RawPath,
        }
        let query = sqlx::query_as(
            "SELECT new_path, old_path FROM versions v JOIN path_changes p ON p.version = v.id
             WHERE v.accession = $1 AND v.id > $2 AND v.id <= $3 AND fate = 'moved' AND old_path <> new_path
               AND new_path = ANY($4) ORDER BY p.version, p.number DESC",
        );
        let query = query.bind(accession).bind(after).bind(last).bind(paths);
        let rows: Vec<MoveRow> = query.fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.new_path, row.old_path)).collect())
    }
}

pub(super) async fn insert(
    connection: &mut PgConnection,
    reference: &Reference,
    version: VersionId,
    changes: &[PathChange],
) -> Result<()> {
    let mut numbers = 0..;
    for batch in changes.chunks(INSERT_BATCH) {
        let mut rows = CopyBuffer::new();
        for (change, number) in batch.iter().zip(&mut numbers) {
            rows.start_row(8)
                .integer(Some(version.0))
                .integer(Some(number))
                .bytes(Some(change.kind.as_str()))
                .bytes(Some(change.entry_kind.as_str()))
                .bytes(change.old.as_ref().map(|path| EntryId::new(reference, path).0))
                .bytes(change.old.as_ref().map(RawPath::as_bytes))
                .bytes(change.new.as_ref().map(RawPath::as_bytes))
                .bytes(change.digest.map(|digest| digest.0));
        }
        let statement = "COPY path_changes (version, number, fate, shape, old_entry, old_path, new_path, sha256)
                         FROM STDIN (FORMAT binary)";
        rows.send(connection, statement).await?;
    }
    Ok(())
}

/// The moves in each version after `after` and up to `last`, oldest first.
pub(super) async fn moves(
    connection: &mut PgConnection,
    accession: AccessionId,
    after: VersionId,
    last: VersionId,
) -> Result<Vec<VersionStep>> {
    let kinds = [PathChangeKind::Moved, PathChangeKind::Displaced];
    let mut steps = Vec::new();
    for_each_step(connection, accession, (after, last), &kinds, |step| steps.push(step)).await?;
    Ok(steps)
}

/// Replays every change up to the version `last`.
pub(super) async fn history(
    connection: &mut PgConnection,
    accession: AccessionId,
    last: VersionId,
) -> Result<RemovalHistory> {
    let mut history = RemovalHistory::default();
    let apply = |step: VersionStep| history.apply(step.version, &step.changes);
    for_each_step(connection, accession, (VersionId(0), last), PathChangeKind::ALL, apply).await?;
    Ok(history)
}

/// Calls `visit` for each version after `after` and up to `last`, oldest first, with its changes
/// that have one of `kinds`.
async fn for_each_step(
    connection: &mut PgConnection,
    accession: AccessionId,
    (after, last): (VersionId, VersionId),
    kinds: &[PathChangeKind],
    mut visit: impl FnMut(VersionStep),
) -> Result<()> {
    let query = sqlx::query_as::<_, ChangeRow>(
        "SELECT p.* FROM versions v JOIN path_changes p ON p.version = v.id
         WHERE v.accession = $1 AND v.id > $2 AND v.id <= $3 AND v.number IS NOT NULL AND p.fate = ANY($4)
         ORDER BY p.version, p.number",
    );
    let mut rows = query.bind(accession).bind(after).bind(last).bind(kinds).fetch(connection);
    let mut step: Option<VersionStep> = None;
    while let Some(row) = rows.try_next().await? {
        step.take_if(|step| step.version != row.version).into_iter().for_each(&mut visit);
        let ChangeRow { version, kind, entry_kind, old_path: old, new_path: new, sha256: digest } =
            row;
        let change = PathChange { kind, entry_kind, old, new, digest };
        step.get_or_insert(VersionStep { version, changes: Vec::new() }).changes.push(change);
    }
    step.into_iter().for_each(visit);
    Ok(())
}
