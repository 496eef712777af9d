//! Finds the entries that a pending version has lost and gained, from which moves are detected.

use std::collections::HashSet;

use sqlx::FromRow;

use super::{error::Result, locks::AccessionLock, path_changes, pending_version::PendingVersion};
use crate::{
    access,
    access::{DetectedMoves, DiffEntry, DiffEntryKind},
    model::{AccessionId, Digest, EntryId, EntryKind, RawPath, Timestamp, VersionId},
};

/// How a pending version differs from the versions before it.
#[derive(Debug, Default)]
pub(crate) struct TreeDiff {
    /// In the previous version, and gone or changed in this one.
    departed: Vec<DiffEntry>,
    /// Removed in an earlier version, and not found since.
    missing: Vec<DiffEntry>,
    /// New or changed in this version.
    arrived: Vec<DiffEntry>,
}

impl TreeDiff {
    pub fn detect_moves(self) -> DetectedMoves {
        access::detect_moves(self.departed, self.missing, &self.arrived)
    }
}

impl AccessionLock {
    pub(crate) async fn tree_diff(&mut self, pending: PendingVersion) -> Result<TreeDiff> {
        let Some(previous) = pending.previous else { return Ok(TreeDiff::default()) };
        let departed = self.differing_entries(previous, pending.version).await?;
        let arrived = self.differing_entries(pending.version, previous).await?;
        let missing = match arrived.is_empty() {
            true => Vec::new(),
            false => self.missing_entries(pending.accession, previous).await?,
        };
        Ok(TreeDiff { departed, missing, arrived })
    }

    /// The files and folders of `version` that `other` lacks, or has with other bytes.
    async fn differing_entries(
        &mut self,
        version: VersionId,
        other: VersionId,
    ) -> Result<Vec<DiffEntry>> {
        let query = sqlx::query_as(
            "SELECT e.path, e.kind, e.sha256, e.message_key, e.size, e.inode, e.modified, e.modified_nanos, o.id IS NULL AS is_alone,
                    e.container IS NOT NULL AS is_member
             FROM entries e LEFT JOIN entries o ON (o.id, o.version, o.kind) = (e.id, $2, e.kind)
             WHERE e.version = $1 AND e.kind IN ('file', 'folder') AND coalesce(e.left_out, 'unreadable') = 'unreadable'
               AND (o.id IS NULL OR o.sha256 IS DISTINCT FROM e.sha256) ORDER BY e.position",
        );
        query.bind(version).bind(other).fetch_all(&mut self.connection).await.map(into_diff_entries)
    }

    /// What was removed up to `version` and never found again, as it was last seen.
    async fn missing_entries(
        &mut self,
        accession: AccessionId,
        version: VersionId,
    ) -> Result<Vec<DiffEntry>> {
        let history = path_changes::history(&mut self.connection, accession, version).await?;
        let ids: Vec<_> =
            history.missing_paths().map(|path| EntryId::new(&self.reference, path)).collect();
        let query = sqlx::query_as(
            "SELECT e.*, true AS is_alone FROM unnest($1) given (id), LATERAL (
                 SELECT path, kind, sha256, message_key, size, inode, modified, modified_nanos,
                        container IS NOT NULL AS is_member FROM entries
                 WHERE id = given.id AND version <= $2 ORDER BY version DESC LIMIT 1) e",
        );
        query.bind(ids).bind(version).fetch_all(&mut self.connection).await.map(into_diff_entries)
    }
}

#[derive(FromRow)]
struct DiffEntryRow {
    path: RawPath,
    kind: EntryKind,
    sha256: Option<Digest>,
    message_key: Option<Digest>,
    size: Option<i64>,
    inode: Option<i64>,
    modified: Option<i64>,
    modified_nanos: Option<i32>,
    is_member: bool,
    #[sqlx(rename = "is_alone")]
    is_only_in_this_version: bool,
}

fn into_diff_entries(rows: Vec<DiffEntryRow>) -> Vec<DiffEntry> {
    let parents: HashSet<RawPath> = rows.iter().filter_map(|row| row.path.parent()).collect();
    let diff_entry = |row: DiffEntryRow| DiffEntry {
        entry_kind: match row.kind {
            EntryKind::Folder if parents.contains(&row.path) => DiffEntryKind::Folder,
            EntryKind::Folder => DiffEntryKind::EmptyFolder,
            _ => DiffEntryKind::File,
        },
        path: row.path,
        digest: row.sha256,
        message_key: row.message_key,
        is_empty: row.size == Some(0),
        is_member: row.is_member,
        inode: row.inode.filter(|_| !row.is_member).map(i64::cast_unsigned),
        modified: Timestamp {
            seconds: row.modified.unwrap_or(0),
            nanos: row.modified_nanos.unwrap_or(0).cast_unsigned(),
        },
        is_only_in_this_version: row.is_only_in_this_version,
    };
    rows.into_iter().map(diff_entry).collect()
}
