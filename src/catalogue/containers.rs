//! The `containers` table: the files of a version that gave members, or could not be unpacked.

use std::{collections::HashMap, ops::RangeInclusive};

use sqlx::{PgConnection, PgPool};

use super::{entry_rows::entry_columns, error::Result, sanitise::to_json};
use crate::access::PositionRanges;
use crate::model::{Entry, NotUnpacked, Position, RawPath, VersionId};

/// The [`NotUnpacked`] of the entry `e` as JSON, or null if it is no container.
macro_rules! not_unpacked {
    () => {
        " (SELECT jsonb_build_object('failure', failure, 'unread', unread) FROM containers
           WHERE (version, position) = (e.version, e.position)) "
    };
}
pub(super) use not_unpacked;

/// Returned by `Catalogue::containers`.
#[derive(Clone, Copy)]
pub(crate) struct ContainerTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ContainerTable<'_> {
    /// Up to `limit` of them from position `from` on, in tree order.
    pub(crate) async fn list(
        self,
        version: VersionId,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Entry>> {
        let sql = concat!(
            "SELECT ",
            entry_columns!(),
            " FROM entries e WHERE version = $1 AND position = ANY(ARRAY(
                 SELECT position FROM containers WHERE version = $1 AND position >= $2 ORDER BY 1 LIMIT $3))
             ORDER BY position"
        );
        sqlx::query_as(sql).bind(version).bind(from).bind(limit).fetch_all(self.pool).await
    }

    /// For each of the entries at `positions` that is a member: the position and the path of its
    /// nearest container.
    pub(crate) async fn of_members(
        self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<HashMap<Position, (Position, RawPath)>> {
        let query = sqlx::query_as(
            "SELECT position, container, (SELECT path FROM entries WHERE (version, position) = ($1, e.container))
             FROM entries e WHERE version = $1 AND position = ANY($2) AND container IS NOT NULL",
        );
        let rows = query.bind(version).bind(positions).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|(member, container, path)| (member, (container, path))).collect())
    }

    /// The positions inside those containers at `positions` that hold at least `min_entries`.
    pub(crate) async fn interiors(
        self,
        version: VersionId,
        positions: &PositionRanges,
        min_entries: Position,
    ) -> Result<PositionRanges> {
        if positions.is_empty() {
            return Ok(PositionRanges::default());
        }
        let query = sqlx::query_as(
            "SELECT c.position, c.last FROM unnest($2) span JOIN containers c ON c.version = $1
             AND c.position >= lower(span) AND c.position < upper(span) WHERE c.last - c.position >= $3",
        );
        let rows: Vec<(Position, Position)> =
            query.bind(version).bind(positions).bind(min_entries).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|(container, last)| container + 1..=last).collect())
    }

    /// How many files lie inside the version's containers, without those that are left out.
    pub(crate) async fn count_members(self, version: VersionId) -> Result<u64> {
        let query = sqlx::query_scalar("SELECT members FROM versions WHERE id = $1").bind(version);
        query.fetch_one(self.pool).await.map(i64::cast_unsigned)
    }
}

pub(super) async fn insert(
    tx: &mut PgConnection,
    version: VersionId,
    containers: &[(RangeInclusive<Position>, NotUnpacked)],
) -> Result<()> {
    if containers.is_empty() {
        return Ok(());
    }
    let query = sqlx::query(
        "INSERT INTO containers SELECT $1, (given #>> '{0,start}')::integer, (given #>> '{0,end}')::integer,
                nullif(given #> '{1,failure}', 'null'),
                ARRAY(SELECT jsonb_array_elements_text(given #> '{1,unread}'))
         FROM jsonb_array_elements($2::jsonb) given",
    );
    query.bind(version).bind(to_json(&containers)?).execute(tx).await.map(drop)
}
