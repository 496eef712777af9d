//! Builds a version that nothing serves yet, and makes it the latest in one transaction.

use std::{collections::BTreeMap, ops::RangeInclusive, os::unix::ffi::OsStrExt, path::Path};

use sqlx::{AssertSqlSafe, Connection, FromRow, PgConnection, types::Json};

use super::{
    activities::record_activity,
    async_commit::begin_async_commit,
    clock::{bump_revision, commit_and_wait_for_lease},
    containers, descriptions,
    entry_rows::{self, UnpackedFacts},
    error::Result,
    file_listings,
    locks::AccessionLock,
    log_lock::LogSnapshot,
    moved_files, normalized_copies, path_changes, problems,
    sanitise::to_json,
    transfer_rules,
    versions::{Fingerprint, set_fingerprint},
};
use crate::{
    access::{DetectedMoves, Schedule},
    model::{
        Accession, AccessionId, Description, Entry, NormalizedCopy, NotUnpacked, Position, Problem,
        RawPath, Reference, Tally, VersionId,
    },
};

const ANALYZED_COLUMNS: &str = "entries (version, position, id, parent, kind, sha256, left_out, recipe), derivatives (cause, pending)";

/// A version that is still being written. If its ingest dies, the next one deletes it.
#[derive(Debug, Clone, Copy)]
pub struct PendingVersion {
    pub accession: AccessionId,
    pub version: VersionId,
    /// The latest finished version.
    pub previous: Option<VersionId>,
}

/// Entries that are written together.
#[derive(Debug, Default)]
pub(crate) struct EntryBatch {
    entries: Vec<Entry>,
    /// One for each entry.
    unpacked: Vec<UnpackedFacts>,
    /// Those of the entries that gave members, or could not be unpacked.
    pub containers: Vec<(RangeInclusive<Position>, NotUnpacked)>,
}

impl EntryBatch {
    pub fn push(&mut self, entry: Entry, unpacked: UnpackedFacts) {
        self.entries.push(entry);
        self.unpacked.push(unpacked);
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

/// Entries of the source itself.
impl From<Vec<Entry>> for EntryBatch {
    fn from(entries: Vec<Entry>) -> Self {
        Self {
            unpacked: vec![UnpackedFacts::default(); entries.len()],
            entries,
            containers: Vec::new(),
        }
    }
}

/// All that is known of a version once its source has been read.
#[derive(Debug, Default)]
pub(crate) struct NewVersion {
    pub fingerprint: Fingerprint,
    pub tally: Tally,
    pub left_out: u64,
    /// The files inside containers, which `tally` and `left_out` do not count.
    pub members: u64,
    /// Whether a container failed in a way that the next ingest may not.
    pub needs_another_attempt: bool,
    pub problems: Vec<Problem>,
    pub descriptions: BTreeMap<RawPath, Description>,
    /// The share of `descriptions` that came from `--metadata`.
    pub supplied: BTreeMap<RawPath, Description>,
    pub rules: Vec<(RawPath, Schedule)>,
    /// Each table or checksum file that names files, with the folder that those files are in.
    pub listings: Vec<(RawPath, RawPath)>,
    /// Each index of a mail program, with the mailbox or folder that it covers.
    pub mail_indexes: Vec<(RawPath, RawPath)>,
    pub copies: Vec<NormalizedCopy>,
    pub notes: Vec<(String, String)>,
    /// How paths changed since the previous version.
    pub detected_moves: DetectedMoves,
}

impl NewVersion {
    /// Whether none of its problems blocks publishing.
    pub fn is_whole(&self) -> bool {
        !self.problems.iter().any(|problem| problem.kind.blocks_publishing())
    }
}

impl AccessionLock {
    /// Creates the accession if it is new. `source` is `None` for an imported manifest.
    pub(crate) async fn begin_version(
        &mut self,
        source: Option<&Path>,
        arrangement: &RawPath,
    ) -> Result<PendingVersion> {
        #[derive(FromRow)]
        struct UpsertedRow {
            id: AccessionId,
            latest: Option<VersionId>,
        }
        self.discard_pending().await?;
        let UpsertedRow { id: accession, latest: previous } = sqlx::query_as(
            "INSERT INTO accessions (reference) VALUES ($1)
             ON CONFLICT (reference) DO UPDATE SET reference = $1 RETURNING id, latest",
        )
        .bind(&self.reference)
        .fetch_one(&mut self.connection)
        .await?;
        let sql = "INSERT INTO versions (accession, source, arrangement) VALUES ($1, $2, $3) RETURNING id";
        let source = source.map(|path| path.as_os_str().as_bytes());
        let query = sqlx::query_scalar(sql).bind(accession).bind(source).bind(arrangement);
        let version = query.fetch_one(&mut self.connection).await?;
        Ok(PendingVersion { accession, version, previous })
    }

    pub(crate) async fn write_entries(
        &mut self,
        pending: PendingVersion,
        batch: &EntryBatch,
    ) -> Result<()> {
        let mut tx = begin_async_commit(&mut self.connection).await?;
        let rows = batch.entries.iter().zip(batch.unpacked.iter().copied());
        entry_rows::insert(&mut tx, pending.version, rows).await?;
        containers::insert(&mut tx, pending.version, &batch.containers).await?;
        tx.commit().await
    }

    /// Updates the planner's statistics. Until then it plans as if a large new version had one row,
    /// and picks joins that are quadratic. Waits for a vacuum; Postgres cancels an automatic one.
    pub(crate) async fn analyze(&mut self) -> Result<()> {
        let sql = AssertSqlSafe(format!("ANALYZE {ANALYZED_COLUMNS}"));
        sqlx::query(sql).execute(&mut self.connection).await.map(drop)
    }

    /// The same, but leaves out a table that is being vacuumed, so that the vacuum can finish.
    pub(crate) async fn analyze_unless_busy(&mut self) -> Result<()> {
        let sql = AssertSqlSafe(format!("ANALYZE (SKIP_LOCKED) {ANALYZED_COLUMNS}"));
        sqlx::query(sql).execute(&mut self.connection).await.map(drop)
    }

    /// Deletes every unfinished version of the reference.
    pub(crate) async fn discard_pending(&mut self) -> Result<()> {
        sqlx::query(
            "WITH gone AS (
                 DELETE FROM versions v USING accessions a
                 WHERE a.id = v.accession AND a.reference = $1 AND v.number IS NULL RETURNING v.id)
             DELETE FROM entries WHERE version = ANY(ARRAY(SELECT id FROM gone))",
        )
        .bind(&self.reference)
        .execute(&mut self.connection)
        .await
        .map(drop)
    }

    /// Makes `pending` the latest version, with the decisions that its transfer states and those
    /// that follow its moved files. Returns warnings for staff about those decisions.
    pub(crate) async fn commit_version(
        &mut self,
        pending: PendingVersion,
        new: &NewVersion,
    ) -> Result<Vec<Problem>> {
        let reference = &self.reference;
        let mut tx = begin_async_commit(&mut self.connection).await?;
        problems::insert(&mut tx, pending.version, &new.problems).await?;
        path_changes::insert(&mut tx, reference, pending.version, &new.detected_moves.changes)
            .await?;
        write_metadata(&mut tx, reference, pending.version, new).await?;
        normalized_copies::inherit(&mut tx, pending.previous, pending.version).await?;
        file_listings::inherit(&mut tx, pending.previous, pending.version).await?;
        tx.commit().await?;

        self.decide_and_commit(pending, pending.version, new, true).await
    }

    /// For a pending version with the same contents as `previous`: updates the source folder,
    /// file system attributes, formats, recipes and metadata of `previous`, and discards the
    /// pending version.
    pub(crate) async fn merge_unchanged(
        &mut self,
        pending: PendingVersion,
        previous: VersionId,
        new: &NewVersion,
    ) -> Result<Vec<Problem>> {
        let mut tx = self.connection.begin().await?;
        sqlx::query(
            "UPDATE entries old SET (modified_nanos, changed, changed_nanos, inode, checksums, message_key) =
                 (new.modified_nanos, new.changed, new.changed_nanos, new.inode, new.checksums, new.message_key)
             FROM entries new
             WHERE old.version = $1 AND new.version = $2 AND new.position = old.position
               AND (old.modified_nanos, old.changed, old.changed_nanos, old.inode, old.checksums, old.message_key)
                   IS DISTINCT FROM
                   (new.modified_nanos, new.changed, new.changed_nanos, new.inode, new.checksums, new.message_key)",
        )
        .bind(previous)
        .bind(pending.version)
        .execute(&mut *tx)
        .await?;
        update_formats(&mut tx, pending, previous).await?;
        let sql = "UPDATE versions SET source = (SELECT source FROM versions WHERE id = $2) WHERE id = $1";
        sqlx::query(sql).bind(previous).bind(pending.version).execute(&mut *tx).await?;
        write_metadata(&mut tx, &self.reference, previous, new).await?;
        tx.commit().await?;
        let warnings = self.decide_and_commit(pending, previous, new, false).await?;
        self.discard_pending().await?;
        Ok(warnings)
    }

    /// Records the decisions of `version`, numbers it if it `is_new`, and makes it the latest.
    /// Retries if staff decide something meanwhile.
    async fn decide_and_commit(
        &mut self,
        pending: PendingVersion,
        version: VersionId,
        new: &NewVersion,
        is_new: bool,
    ) -> Result<Vec<Problem>> {
        let fingerprint = &new.fingerprint;
        let mut attempt = 0;
        loop {
            attempt += 1;
            let mut tx = self.connection.begin().await?;
            let snapshot = LogSnapshot::take(&mut tx, pending.accession, attempt).await?;
            let query = sqlx::query_scalar("SELECT published FROM accessions WHERE id = $1");
            let published = query.bind(pending.accession).fetch_one(&mut *tx).await?;
            let id = pending.accession;
            let reference = self.reference.clone();
            let accession = Accession { id, reference, latest: version, published, revision: 0 };
            if is_new {
                mark_finished(&mut tx, pending, new).await?;
            }
            let move_warnings =
                moved_files::propagate_decisions(&mut tx, &accession, &new.detected_moves).await?;
            let (has_adopted, mut warnings) =
                transfer_rules::adopt(&mut tx, &accession, &new.rules).await?;
            if !snapshot.lock_and_validate(&mut tx).await? {
                tx.rollback().await?;
                continue;
            }
            set_fingerprint(&mut tx, version, fingerprint).await?;
            if has_adopted {
                record_activity(&mut tx, id).await?
            } else {
                bump_revision(&mut tx, id).await?
            }
            let sql = "UPDATE accessions SET latest = $2 WHERE id = $1";
            sqlx::query(sql).bind(id).bind(version).execute(&mut *tx).await?;
            commit_and_wait_for_lease(tx).await?;
            warnings.extend(move_warnings);
            return Ok(warnings);
        }
    }
}

/// Gives `previous` the formats and recipes of `pending`, whose previews were just rendered.
async fn update_formats(
    tx: &mut PgConnection,
    pending: PendingVersion,
    previous: VersionId,
) -> Result<()> {
    let query = sqlx::query(
        "WITH updated AS (
             UPDATE entries old SET (mime, format, format_version, puid, evidence, release, mismatch, recipe) =
                 (new.mime, new.format, new.format_version, new.puid, new.evidence, new.release, new.mismatch, new.recipe)
             FROM entries new
             WHERE old.version = $1 AND new.version = $2 AND new.position = old.position
               AND (old.mime, old.format, old.format_version, old.puid, old.recipe) IS DISTINCT FROM
                   (new.mime, new.format, new.format_version, new.puid, new.recipe)
             RETURNING 1)
         UPDATE accessions SET unannounced = true WHERE published = $1 AND EXISTS (TABLE updated)",
    );
    query.bind(previous).bind(pending.version).execute(tx).await.map(drop)
}

/// Gives the version its number, which marks it as finished, and its totals.
async fn mark_finished(
    tx: &mut PgConnection,
    pending: PendingVersion,
    new: &NewVersion,
) -> Result<()> {
    sqlx::query(
        "WITH released AS (DELETE FROM held_contents WHERE version = $1)
         UPDATE versions SET whole = $3, tally = $4, left_out = $5, notes = $6::jsonb, members = $7, created = now(),
             number = (SELECT coalesce(max(number), 0) + 1 FROM versions WHERE accession = $2)
         WHERE id = $1",
    )
    .bind(pending.version)
    .bind(pending.accession)
    .bind(new.is_whole())
    .bind(Json(new.tally))
    .bind(new.left_out.cast_signed())
    .bind(to_json(&new.notes)?)
    .bind(new.members.cast_signed())
    .execute(tx)
    .await
    .map(drop)
}

/// Writes the descriptions, copies and file listings that came with the transfer.
async fn write_metadata(
    tx: &mut PgConnection,
    reference: &Reference,
    version: VersionId,
    new: &NewVersion,
) -> Result<()> {
    descriptions::upsert(tx, reference, version, &new.descriptions, &new.supplied).await?;
    normalized_copies::insert(tx, reference, version, &new.copies).await?;
    file_listings::insert(tx, reference, version, &new.listings, false).await?;
    file_listings::insert(tx, reference, version, &new.mail_indexes, true).await
}
