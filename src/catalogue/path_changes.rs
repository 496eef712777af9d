//! The `path_changes` table, and the entries from which its rows are worked out.

use std::collections::{HashMap, HashSet};

use futures_util::TryStreamExt;
use sqlx::{FromRow, PgConnection};

use super::{Catalogue, Draft, Hold, Result, copy::Rows};
use crate::{
    access::{
        Fate, Node, PathChange, Shape, Traced,
        gate::History,
        {self},
    },
    model::{AccessionId, Digest, EntryId, EntryKind, RawPath, Reference, Timestamp, VersionId},
};

/// A version, with what became of paths on the way to it.
pub(super) type Step = (VersionId, Vec<PathChange>);

#[derive(FromRow)]
struct NodeRow {
    path: RawPath,
    kind: EntryKind,
    sha256: Option<Digest>,
    size: Option<i64>,
    inode: Option<i64>,
    modified: Option<i64>,
    modified_nanos: Option<i32>,
    is_alone: bool,
}

#[derive(FromRow)]
struct ChangeRow {
    version: VersionId,
    fate: Fate,
    shape: Shape,
    old_path: Option<RawPath>,
    new_path: Option<RawPath>,
    sha256: Option<Digest>,
}

fn nodes(rows: Vec<NodeRow>) -> Vec<Node> {
    let filled: HashSet<RawPath> = rows.iter().filter_map(|row| row.path.parent()).collect();
    let node = |row: NodeRow| Node {
        shape: match row.kind {
            EntryKind::Folder if filled.contains(&row.path) => Shape::Folder,
            EntryKind::Folder => Shape::EmptyFolder,
            _ => Shape::File,
        },
        path: row.path,
        digest: row.sha256,
        is_empty: row.size == Some(0),
        inode: row.inode.unwrap_or(0).cast_unsigned(),
        modified: Timestamp {
            seconds: row.modified.unwrap_or(0),
            nanos: row.modified_nanos.unwrap_or(0).cast_unsigned(),
        },
        is_alone: row.is_alone,
    };
    rows.into_iter().map(node).collect()
}

/// How a draft differs from the versions before it.
#[derive(Debug, Default)]
pub(crate) struct Differences {
    departed: Vec<Node>,
    missing: Vec<Node>,
    arrived: Vec<Node>,
}

impl Differences {
    pub fn trace(self) -> Traced {
        access::trace(self.departed, self.missing, &self.arrived)
    }
}

impl Hold {
    pub(crate) async fn differences(&mut self, draft: Draft) -> Result<Differences> {
        let Some(previous) = draft.previous else { return Ok(Differences::default()) };
        let departed = self.differing_nodes(previous, draft.version).await?;
        let arrived = self.differing_nodes(draft.version, previous).await?;
        let missing = match arrived.is_empty() {
            true => Vec::new(),
            false => self.missing_nodes(draft.accession, previous).await?,
        };
        Ok(Differences { departed, missing, arrived })
    }

    /// The files and folders of `version` that `other` lacks, or has with other bytes.
    async fn differing_nodes(&mut self, version: VersionId, other: VersionId) -> Result<Vec<Node>> {
        let query = sqlx::query_as(
            "SELECT e.path, e.kind, e.sha256, e.size, e.inode, e.modified, e.modified_nanos, o.id IS NULL AS is_alone
             FROM entries e LEFT JOIN entries o ON (o.id, o.version, o.kind) = (e.id, $2, e.kind)
             WHERE e.version = $1 AND e.kind IN ('file', 'folder') AND coalesce(e.left_out, 'unreadable') = 'unreadable'
               AND (o.id IS NULL OR o.sha256 IS DISTINCT FROM e.sha256) ORDER BY e.position",
        );
        query.bind(version).bind(other).fetch_all(&mut self.connection).await.map(nodes)
    }

    /// What was removed up to `version` and never found again, as it was last seen.
    async fn missing_nodes(
        &mut self,
        accession: AccessionId,
        version: VersionId,
    ) -> Result<Vec<Node>> {
        let history = history(&mut self.connection, accession, version).await?;
        let ids: Vec<_> =
            history.missing().map(|path| EntryId::new(&self.reference, path)).collect();
        let query = sqlx::query_as(
            "SELECT e.*, true AS is_alone FROM unnest($1) given (id), LATERAL (
                 SELECT path, kind, sha256, size, inode, modified, modified_nanos FROM entries
                 WHERE id = given.id AND version <= $2 ORDER BY version DESC LIMIT 1) e",
        );
        query.bind(ids).bind(version).fetch_all(&mut self.connection).await.map(nodes)
    }
}

pub(super) async fn insert(
    connection: &mut PgConnection,
    reference: &Reference,
    version: VersionId,
    changes: &[PathChange],
) -> Result<()> {
    let mut numbers = 0..;
    for batch in changes.chunks(20_000) {
        let mut rows = Rows::new();
        for (change, number) in batch.iter().zip(&mut numbers) {
            rows.row(8)
                .integer(Some(version.0))
                .integer(Some(number))
                .bytes(Some(change.fate.as_str()))
                .bytes(Some(change.shape.as_str()))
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

/// Gives `take` each step after the version `after` and up to `last`, oldest first.
async fn each_step(
    connection: &mut PgConnection,
    accession: AccessionId,
    (after, last): (VersionId, VersionId),
    fates: &[Fate],
    mut take: impl FnMut(Step),
) -> Result<()> {
    let query = sqlx::query_as::<_, ChangeRow>(
        "SELECT p.* FROM versions v JOIN path_changes p ON p.version = v.id
         WHERE v.accession = $1 AND v.id > $2 AND v.id <= $3 AND v.number IS NOT NULL AND p.fate = ANY($4)
         ORDER BY p.version, p.number",
    );
    let mut rows = query.bind(accession).bind(after).bind(last).bind(fates).fetch(connection);
    let mut step: Option<Step> = None;
    while let Some(row) = rows.try_next().await? {
        step.take_if(|step| step.0 != row.version).into_iter().for_each(&mut take);
        let ChangeRow { version, fate, shape, old_path: old, new_path: new, sha256: digest } = row;
        step.get_or_insert((version, Vec::new())).1.push(PathChange {
            fate,
            shape,
            old,
            new,
            digest,
        });
    }
    step.into_iter().for_each(take);
    Ok(())
}

/// The entries that were followed, from the version `after` up to `last`.
pub(super) async fn moves(
    connection: &mut PgConnection,
    accession: AccessionId,
    after: VersionId,
    last: VersionId,
) -> Result<Vec<Step>> {
    let (mut steps, fates) = (Vec::new(), [Fate::Moved, Fate::Displaced]);
    each_step(connection, accession, (after, last), &fates, |step| steps.push(step)).await?;
    Ok(steps)
}

pub(super) async fn history(
    connection: &mut PgConnection,
    accession: AccessionId,
    last: VersionId,
) -> Result<History> {
    let mut history = History::default();
    let apply = |(version, changes): Step| history.apply(version, &changes);
    each_step(connection, accession, (VersionId(0), last), Fate::ALL, apply).await?;
    Ok(history)
}

/// One move of an entry.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct Move {
    pub version: VersionId,
    pub old_path: RawPath,
    pub new_path: RawPath,
    /// Whether any version with the old path was ever published.
    pub was_published: bool,
}

impl Catalogue {
    /// The moves away from `entry`'s path, oldest first.
    pub(crate) async fn moves_of(&self, entry: EntryId) -> Result<Vec<Move>> {
        let query = sqlx::query_as(
            "SELECT DISTINCT ON (version) version, old_path, new_path, EXISTS (
                 SELECT FROM entries e JOIN versions v ON v.id = e.version
                 WHERE e.id = $1 AND v.was_published) AS was_published
             FROM path_changes WHERE old_entry = $1 AND fate IN ('moved', 'merged') AND old_path <> new_path
             ORDER BY version, number",
        );
        query.bind(entry).fetch_all(&self.pool).await
    }

    /// Those of `entries` whose files moved away after the version `after`.
    pub(crate) async fn moved_away(
        &self,
        accession: AccessionId,
        after: VersionId,
        entries: &[EntryId],
    ) -> Result<Vec<EntryId>> {
        let query = sqlx::query_scalar(
            "SELECT old_entry FROM versions v JOIN path_changes p ON p.version = v.id
             WHERE v.accession = $1 AND v.id > $2 AND v.number IS NOT NULL
               AND fate IN ('moved', 'displaced') AND old_path <> new_path AND old_entry = ANY($3)",
        );
        query.bind(accession).bind(after).bind(entries).fetch_all(&self.pool).await
    }

    /// For those of `paths` that came by a move after the version `after`, up to `last`: the
    /// path just before.
    pub(crate) async fn moved_from(
        &self,
        accession: AccessionId,
        (after, last): (VersionId, VersionId),
        paths: &[&RawPath],
    ) -> Result<HashMap<RawPath, RawPath>> {
        let query = sqlx::query_as(
            "SELECT new_path, old_path FROM versions v JOIN path_changes p ON p.version = v.id
             WHERE v.accession = $1 AND v.id > $2 AND v.id <= $3 AND fate = 'moved' AND old_path <> new_path
               AND new_path = ANY($4) ORDER BY p.version, p.number DESC",
        );
        let query = query.bind(accession).bind(after).bind(last).bind(paths);
        Ok(query.fetch_all(&self.pool).await?.into_iter().collect())
    }
}
