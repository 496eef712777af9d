//! What staff are told of how entries lie in containers. Nothing here applies any access rule.

use sqlx::{FromRow, PgPool, types::Json};

use super::error::Result;
use crate::model::{EntryId, NotUnpacked, Position, RawPath, VersionId};

/// An entry itself, or one of the containers around it.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct NestingLevel {
    /// The entry that was asked about.
    pub entry: EntryId,
    /// 0 for the entry, 1 for its nearest container, and so on.
    pub distance: i32,
    pub path: RawPath,
    pub is_member: bool,
    /// `None` unless it is a message. Empty if that has no subject.
    pub subject: Option<String>,
}

/// Returned by `Catalogue::nesting`.
#[derive(Clone, Copy)]
pub(crate) struct NestingQueries<'a> {
    pub(super) pool: &'a PgPool,
}

impl NestingQueries<'_> {
    /// For the files among `ids`, of any accessions, each in the newest version that has it.
    pub(crate) async fn levels(self, ids: &[EntryId]) -> Result<Vec<NestingLevel>> {
        let query = sqlx::query_as(
            "WITH RECURSIVE levels AS (
                 SELECT wanted.id AS entry, 0 AS distance, e.* FROM unnest($1) wanted (id), LATERAL (
                     SELECT version, container, path, sha256, recipe FROM entries e WHERE id = wanted.id
                       AND (SELECT number FROM versions WHERE id = e.version) IS NOT NULL
                     ORDER BY version DESC LIMIT 1) e
                 UNION ALL
                 SELECT l.entry, l.distance + 1, e.* FROM levels l, LATERAL (
                     SELECT version, container, path, sha256, recipe FROM entries
                     WHERE (version, position) = (l.version, l.container) LIMIT 1) e)
             SELECT entry, distance, path, container IS NOT NULL AS is_member, (
                        SELECT coalesce(reading #>> '{message,subject}', '') FROM derivatives
                        WHERE (sha256, recipe) = (l.sha256, l.recipe) AND reading ? 'message') AS subject
             FROM levels l ORDER BY distance",
        );
        query.bind(ids).fetch_all(self.pool).await
    }

    /// The containers of which something did not become members.
    pub(crate) async fn not_unpacked(
        self,
        version: VersionId,
    ) -> Result<Vec<(Position, NotUnpacked)>> {
        let query = sqlx::query_as(
            "SELECT position, jsonb_build_object('failure', failure, 'unread', unread) FROM containers
             WHERE version = $1 AND (failure IS NOT NULL OR unread <> '{}')",
        );
        let rows: Vec<(Position, Json<NotUnpacked>)> =
            query.bind(version).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|(position, rest)| (position, rest.0)).collect())
    }
}
