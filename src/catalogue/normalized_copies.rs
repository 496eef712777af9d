//! The `normalized_copies` table: which entries are access or preservation copies of which others.

use sqlx::{FromRow, PgConnection, PgPool};

use super::error::Result;
use crate::{
    access::{LinkedOriginal, PackagedCopy},
    model::{
        CopyPurpose, EntryId, LeftOut, NormalizedCopy, Position, RawPath, Reference, VersionId,
    },
};

pub(super) async fn insert(
    tx: &mut PgConnection,
    reference: &Reference,
    version: VersionId,
    copies: &[NormalizedCopy],
) -> Result<()> {
    if copies.is_empty() {
        return Ok(());
    }
    let query = sqlx::query(
        "INSERT INTO normalized_copies SELECT $1, * FROM unnest($2, $3, $4, $5, $6) ON CONFLICT DO NOTHING",
    );
    query
        .bind(version)
        .bind(Vec::from_iter(copies.iter().map(|it| EntryId::new(reference, &it.path))))
        .bind(Vec::from_iter(copies.iter().map(|it| EntryId::new(reference, &it.original))))
        .bind(Vec::from_iter(copies.iter().map(|it| &it.original)))
        .bind(Vec::from_iter(copies.iter().map(|it| it.purpose.as_str())))
        .bind(Vec::from_iter(copies.iter().map(|it| it.has_own_rules)))
        .execute(tx)
        .await
        .map(drop)
}

/// Remembers the original of each file that was a copy in `previous` and is none in `version`, even
/// if it has moved. Otherwise deleting a closed original, or the METS file, would open its copies.
pub(super) async fn inherit(
    tx: &mut PgConnection,
    previous: Option<VersionId>,
    version: VersionId,
) -> Result<()> {
    let query = sqlx::query(
        "INSERT INTO normalized_copies
         SELECT $2, n.id, NULL, c.original_path, c.purpose, true
         FROM normalized_copies c, LATERAL (
             SELECT id FROM entries WHERE (id, version) = (c.entry, $2)
             UNION ALL
             SELECT moved.id FROM entries o JOIN entries moved ON (moved.sha256, moved.version) = (o.sha256, $2)
             WHERE (o.id, o.version) = (c.entry, $1) AND o.size > 0
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version) = (c.entry, $2))
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version) = (moved.id, $1))) n
         WHERE c.version = $1 ON CONFLICT DO NOTHING",
    );
    query.bind(previous).bind(version).execute(tx).await.map(drop)
}

#[derive(FromRow)]
struct CopyRow {
    id: EntryId,
    path: RawPath,
    position: Position,
    last: Position,
    mime: Option<String>,
    purpose: CopyPurpose,
    has_own_rules: bool,
    original_path: RawPath,
    original: Option<EntryId>,
    original_position: Option<Position>,
    original_left_out: Option<LeftOut>,
}

pub(super) async fn load(pool: &PgPool, version: VersionId) -> Result<Vec<PackagedCopy>> {
    // `LIMIT` holds each look-up to the index, whatever the planner knows of a new version.
    let query = sqlx::query_as(
        "SELECT e.*, c.purpose, c.has_own_rules, c.original_path, c.original,
                o.position AS original_position, o.left_out AS original_left_out
         FROM normalized_copies c CROSS JOIN LATERAL (
             SELECT id, path, position, last, mime FROM entries WHERE (id, version) = (c.entry, $1) LIMIT 1) e
         LEFT JOIN LATERAL (
             SELECT position, left_out FROM entries WHERE (id, version) = (c.original, $1) LIMIT 1) o ON true
         WHERE c.version = $1",
    );
    let rows: Vec<CopyRow> = query.bind(version).fetch_all(pool).await?;
    let record =
        |row: CopyRow| PackagedCopy {
            id: row.id,
            path: row.path,
            positions: row.position..=row.last,
            mime: row.mime,
            purpose: row.purpose,
            has_own_rules: row.has_own_rules,
            original_path: row.original_path,
            original: row.original.zip(row.original_position).map(|(id, position)| {
                LinkedOriginal { id, position, left_out: row.original_left_out }
            }),
        };
    Ok(rows.into_iter().map(record).collect())
}
