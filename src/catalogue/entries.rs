//! The `entries` table, with no regard to access: closed and left-out entries are returned too.
//! For what one audience may see, use `listed_entries`.

use std::{collections::HashMap, ops::RangeInclusive};

use futures_util::stream::BoxStream;
use sqlx::{FromRow, PgPool, postgres::types::PgRange, types::Json};

use super::{
    activities::record_activity,
    clock::commit_and_wait_for_lease,
    containers::not_unpacked,
    entry_rows,
    entry_rows::{UnpackedFacts, entry_columns, select_records},
    error::Result,
    findings::is_due,
    pending_version::PendingVersion,
    readings::FileReading,
};
use crate::{
    access::PositionRanges,
    model::{
        AccessionId, Digest, Entry, EntryId, EntryKind, LeftOut, Position, RawPath, Record,
        Reference, VersionId, member_name::DELETED_MAIL,
    },
    screen::finding::Finding,
};

/// A copy of a file, in the latest or the published version of any accession.
#[derive(Debug, Clone, FromRow)]
pub struct Duplicate {
    pub reference: Reference,
    pub is_latest: bool,
    pub position: Position,
    pub id: EntryId,
    pub path: RawPath,
    /// Not set for clutter that goes out with its container's original: all but deleted mail.
    pub is_clutter: bool,
}

/// The facts about one entry by which staff filter a version.
#[derive(Debug, Clone, FromRow)]
pub struct EntryFacts {
    pub position: Position,
    pub last: Position,
    pub kind: EntryKind,
    pub left_out: Option<LeftOut>,
    pub size: Option<i64>,
    pub modified: Option<i64>,
    pub format: Option<String>,
    pub sha256: Option<Digest>,
    pub has_renderer: bool,
    pub is_mismatched: bool,
    pub has_failed: bool,
    pub has_whole_text: bool,
    /// Whether its text has yet to be screened with the current patterns.
    pub is_due: bool,
    /// The kinds of its findings.
    pub kinds: Option<Json<Vec<String>>>,
}

/// All that the staff's filters need to know of one entry.
#[derive(Debug, FromRow)]
pub(crate) struct ReviewRow {
    #[sqlx(flatten)]
    pub facts: EntryFacts,
    #[sqlx(flatten)]
    pub file: FileReading,
    pub path: RawPath,
    pub is_member: bool,
    /// Without their passages.
    #[sqlx(json(nullable))]
    pub findings: Option<Vec<Finding>>,
}

/// Returned by `Catalogue::entries`.
#[derive(Clone, Copy)]
pub(crate) struct EntryTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl<'a> EntryTable<'a> {
    /// Those of `ids` that the version has, in tree order.
    pub(crate) async fn by_id(self, version: VersionId, ids: &[EntryId]) -> Result<Vec<Record>> {
        let sql = concat!(select_records!(), "WHERE e.version = $1 AND e.id = ANY($2)");
        let query = sqlx::query_as(sql).bind(version).bind(ids);
        let mut records: Vec<Record> = query.fetch_all(self.pool).await?;
        records.sort_unstable_by_key(|record| record.entry.position);
        Ok(records)
    }

    /// The entries at `positions`, in tree order.
    pub(crate) async fn at_positions(
        self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE e.version = $1 AND e.position = ANY($2) ORDER BY e.position"
        );
        sqlx::query_as(sql).bind(version).bind(positions).fetch_all(self.pool).await
    }

    /// Those of `ids` that the version before `pending` has.
    pub(crate) async fn previous(
        self,
        pending: PendingVersion,
        ids: &[EntryId],
    ) -> Result<HashMap<EntryId, Entry>> {
        let Some(version) = pending.previous else { return Ok(HashMap::new()) };
        let records = self.by_id(version, ids).await?;
        Ok(records.into_iter().map(|record| (record.entry.id, record.entry)).collect())
    }

    /// Up to `limit` entries from position `from` on, in tree order.
    pub(crate) async fn list(
        self,
        version: VersionId,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE e.version = $1 AND e.position >= $2 ORDER BY e.position LIMIT $3"
        );
        sqlx::query_as(sql).bind(version).bind(from).bind(limit).fetch_all(self.pool).await
    }

    /// As [`Self::list`], without the members of containers.
    pub(crate) async fn list_in_source(
        self,
        version: VersionId,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE e.version = $1 AND e.position >= $2 AND e.container IS NULL ORDER BY e.position LIMIT $3"
        );
        sqlx::query_as(sql).bind(version).bind(from).bind(limit).fetch_all(self.pool).await
    }

    /// Changes a file's recipe, in a version that nobody sees yet.
    pub(crate) async fn set_recipe(self, version: VersionId, entry: &Entry) -> Result<()> {
        let query = sqlx::query("UPDATE entries SET recipe = $3 WHERE (id, version) = ($2, $1)");
        query.bind(version).bind(entry.id).bind(&entry.recipe).execute(self.pool).await.map(drop)
    }

    pub(crate) async fn set_checksums(
        self,
        version: VersionId,
        entries: impl Iterator<Item = &Entry>,
    ) -> Result<()> {
        let (positions, checksums): (Vec<_>, Vec<_>) =
            entries.map(|entry| (entry.position, Json(&entry.checksums))).unzip();
        let query = sqlx::query(
            "UPDATE entries e SET checksums = n.checksums FROM unnest($2, $3) n (position, checksums)
             WHERE e.version = $1 AND e.position = ANY($2) AND e.position = n.position",
        );
        query.bind(version).bind(positions).bind(checksums).execute(self.pool).await.map(drop)
    }

    /// The members of the container that has these `positions`, without their own members.
    pub(crate) async fn members_of(
        self,
        version: VersionId,
        positions: &RangeInclusive<Position>,
    ) -> Result<Vec<Entry>> {
        let sql = concat!(
            "SELECT ",
            entry_columns!(),
            " FROM entries e WHERE e.version = $1 AND e.position BETWEEN $2 AND $3
               AND e.container = $2 ORDER BY e.position"
        );
        let query = sqlx::query_as(sql).bind(version).bind(positions.start()).bind(positions.end());
        query.fetch_all(self.pool).await
    }

    /// The paths directly inside `folder`.
    pub(crate) async fn child_paths(
        self,
        version: VersionId,
        folder: EntryId,
    ) -> Result<Vec<RawPath>> {
        let sql = "SELECT path FROM entries WHERE version = $1
                   AND parent = (SELECT position FROM entries WHERE (id, version) = ($2, $1))";
        sqlx::query_scalar(sql).bind(version).bind(folder).fetch_all(self.pool).await
    }

    /// The path and digest of each entry at `positions`, in tree order.
    pub(crate) async fn paths_at(
        self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<Vec<(Position, RawPath, Option<Digest>)>> {
        #[derive(FromRow)]
        struct PathRow {
            position: Position,
            path: RawPath,
            sha256: Option<Digest>,
        }
        let sql = "SELECT position, path, sha256 FROM entries
                   WHERE version = $1 AND position = ANY($2) ORDER BY position";
        let rows: Vec<PathRow> =
            sqlx::query_as(sql).bind(version).bind(positions).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.position, row.path, row.sha256)).collect())
    }

    /// The position after the version's last entry.
    pub(crate) async fn end_position(self, version: VersionId) -> Result<Position> {
        sqlx::query_scalar("SELECT coalesce(max(position) + 1, 0) FROM entries WHERE version = $1")
            .bind(version)
            .fetch_one(self.pool)
            .await
    }

    /// The folders above the entry, in no particular order.
    pub(crate) async fn ancestors(self, version: VersionId, id: EntryId) -> Result<Vec<Entry>> {
        let sql = concat!(
            "WITH RECURSIVE above (at) AS (
                 SELECT parent FROM entries WHERE (id, version) = ($2, $1)
                 UNION ALL
                 SELECT (SELECT parent FROM entries e WHERE (e.version, e.position) = ($1, a.at))
                 FROM above a WHERE a.at IS NOT NULL)
             SELECT ",
            entry_columns!(),
            " FROM entries e WHERE e.version = $1 AND e.position = ANY(ARRAY(TABLE above))"
        );
        sqlx::query_as(sql).bind(version).bind(id).fetch_all(self.pool).await
    }

    /// Up to `limit` files, outside `ignored`, with the same bytes or message key as one at
    /// `positions`. Empty files do not count as duplicates, nor does the clutter in a folder.
    pub(crate) async fn duplicates(
        self,
        version: VersionId,
        positions: &PositionRanges,
        ignored: &PositionRanges,
        limit: i64,
    ) -> Result<Vec<Duplicate>> {
        let ranges =
            |positions: &PositionRanges| positions.iter().map(PgRange::from).collect::<Vec<_>>();
        // With IN, the planner may pair every file with every other when many are identical.
        let query = sqlx::query_as(
            "WITH own AS MATERIALIZED (
                 SELECT DISTINCT e.sha256, e.message_key FROM unnest($2) span JOIN entries e ON e.version = $1
                 AND e.position >= lower(span) AND e.position < upper(span)
                 WHERE e.size > 0 AND (e.left_out IS DISTINCT FROM 'system clutter' OR upper(span) = lower(span) + 1))
             SELECT a.reference, t.version = a.latest AS is_latest, t.position, t.id, t.path,
                    t.left_out IS NOT NULL AND (t.container IS NULL OR position($5 IN t.path) > 0) AS is_clutter
             FROM entries t JOIN versions v ON v.id = t.version
             JOIN accessions a ON a.id = v.accession AND t.version IN (a.latest, a.published)
             WHERE (t.sha256 = ANY(ARRAY(SELECT sha256 FROM own))
                    OR t.message_key = ANY(ARRAY(SELECT message_key FROM own WHERE message_key IS NOT NULL)))
               AND NOT (t.version = $1 AND t.position <@ int4multirange(VARIADIC $3))
               AND (t.left_out IS NULL OR t.left_out = 'system clutter')
             ORDER BY 6, t.version <> $1, 1, 2 DESC, 3 LIMIT $4",
        );
        let query = query.bind(version).bind(ranges(positions)).bind(ranges(ignored)).bind(limit);
        query.bind([b"/", DELETED_MAIL, b"/"].concat()).fetch_all(self.pool).await
    }

    /// The facts about every entry of the version, in no particular order. `patterns` is the
    /// fingerprint of the current screening patterns.
    pub(crate) fn stream_facts(
        self,
        version: VersionId,
        patterns: i64,
    ) -> BoxStream<'a, Result<ReviewRow>> {
        let query = sqlx::query_as(concat!(
            "SELECT e.position, e.last, e.kind, e.left_out, e.size, e.modified, e.format, e.sha256,
                    e.recipe IS NOT NULL AND d.cause IS DISTINCT FROM 'no renderer' AS has_renderer,
                    (d.cause <> 'no renderer') IS TRUE AS has_failed, e.mismatch IS NOT NULL AS is_mismatched,
                    (d.facts ->> 'text' = 'whole' AND d.reading IS NOT NULL) IS TRUE AS has_whole_text,
                    d.facts IS NOT NULL AS is_rendered, d.reading, e.path, e.container IS NOT NULL AS is_member,
                    e.last > e.position AS has_members,",
            not_unpacked!(),
            "AS not_unpacked, d.facts IS NOT NULL AND",
            is_due!("$2"),
            "AS is_due, jsonb_path_query_array(f.found, '$[*].kind') AS kinds,
                    CASE WHEN f.found IS NOT NULL THEN
                        (SELECT jsonb_agg(finding - 'passages') FROM jsonb_array_elements(f.found) finding) END AS findings
             FROM entries e LEFT JOIN derivatives d USING (sha256, recipe) LEFT JOIN findings f USING (sha256, recipe)
             WHERE e.version = $1"
        ));
        query.bind(version).bind(patterns).fetch(self.pool)
    }

    /// Overwrites the rows at the positions of `entries`, whose formats or recipes have changed.
    pub(crate) async fn replace(
        self,
        accession: AccessionId,
        version: VersionId,
        entries: &[Entry],
    ) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let mut tx = self.pool.begin().await?;
        let positions: Vec<Position> = entries.iter().map(|entry| entry.position).collect();
        let sql = "DELETE FROM entries WHERE version = $1 AND position = ANY($2) RETURNING position, container, message_key";
        let deleted = sqlx::query_as(sql).bind(version).bind(positions).fetch_all(&mut *tx).await?;
        let facts = |(position, container, message_key)| {
            (position, UnpackedFacts { container, message_key })
        };
        let unpacked: HashMap<Position, _> = deleted.into_iter().map(facts).collect();
        let rows =
            entries.iter().map(|it| (it, unpacked.get(&it.position).copied().unwrap_or_default()));
        entry_rows::insert(&mut tx, version, rows.collect::<Vec<_>>().into_iter()).await?;
        record_activity(&mut tx, accession).await?;
        commit_and_wait_for_lease(tx).await
    }
}
