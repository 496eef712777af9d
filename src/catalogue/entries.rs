//! Reads and writes the rows of `entries`.

use std::ops::RangeInclusive;

use sqlx::{FromRow, PgConnection, Row, postgres::PgRow, types::Json};

use super::{
    Catalogue, Result,
    accessions::{announce, settle},
    copy::{Rows, to_json, without_nul},
};
use crate::{
    access::Scope,
    model::{
        AccessionId, Checksums, Derivative, Entry, EntryId, Format, Position, Record, Reference,
        Stat, Timestamp, VersionId, words,
    },
};

/// The columns of `entries e` that an [`Entry`] is read from. They come first in a row.
macro_rules! entry_columns {
    () => {
        "e.id, e.position, e.last, e.parent, e.path, e.kind, e.left_out, e.size, e.modified, \
         e.modified_nanos, e.changed, e.changed_nanos, e.inode, e.sha256, e.checksums, e.mime, \
         e.format, e.format_version, e.puid, e.evidence, e.release, e.mismatch, e.recipe"
    };
}

/// The start of a query for [`Record`]s, up to and with `FROM entries e`.
macro_rules! select_records {
    () => {
        concat!(
            "SELECT ",
            $crate::catalogue::entries::entry_columns!(),
            ", (SELECT facts FROM derivatives d WHERE (d.sha256, d.recipe) = (e.sha256, e.recipe)) \
             FROM entries e "
        )
    };
}

/// [`Scope::lists`] as a condition on `e`. Bind `version`, `hidden` and `included` first.
macro_rules! in_scope {
    () => {
        " e.version = $1 AND NOT e.position <@ (SELECT int4multirange(VARIADIC $2)) \
         AND (e.left_out IS NULL OR e.left_out = 'system clutter' \
              AND e.position <@ (SELECT int4multirange(VARIADIC $3))) "
    };
}

pub(super) use entry_columns;
pub(super) use in_scope;
pub(super) use select_records;

/// A query that uses [`in_scope`], with its first three values bound.
pub(super) fn scoped<'q, T: for<'r> FromRow<'r, PgRow>>(
    sql: impl sqlx::SqlSafeStr,
    scope: &'q Scope,
) -> sqlx::query::QueryAs<'q, sqlx::Postgres, T, sqlx::postgres::PgArguments> {
    sqlx::query_as(sql).bind(scope.version).bind(&scope.hidden).bind(&scope.included)
}

impl Catalogue {
    /// Up to `limit` of the listed entries at `positions`, in the order of the tree.
    pub async fn records(
        &self,
        scope: &Scope,
        positions: RangeInclusive<Position>,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE",
            in_scope!(),
            "AND e.position BETWEEN $4 AND $5 ORDER BY e.position LIMIT $6"
        );
        let query = scoped(sql, scope).bind(positions.start()).bind(positions.end());
        query.bind(limit).fetch_all(&self.pool).await
    }

    /// Up to `limit` of the listed entries directly inside `folder`, from position `from` on.
    pub async fn children(
        &self,
        scope: &Scope,
        folder: Position,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE",
            in_scope!(),
            "AND e.parent = $4 AND e.position >= $5 ORDER BY e.position LIMIT $6"
        );
        scoped(sql, scope).bind(folder).bind(from).bind(limit).fetch_all(&self.pool).await
    }

    /// As [`Self::records`], but also what is left out or closed. For staff only.
    pub async fn all_records(
        &self,
        version: VersionId,
        from: Position,
        limit: i64,
    ) -> Result<Vec<Record>> {
        let sql = concat!(
            select_records!(),
            "WHERE e.version = $1 AND e.position >= $2 ORDER BY e.position LIMIT $3"
        );
        sqlx::query_as(sql).bind(version).bind(from).bind(limit).fetch_all(&self.pool).await
    }

    /// Those of `ids` that the version holds, listed or not, in the order of the tree.
    pub async fn records_by_id(&self, version: VersionId, ids: &[EntryId]) -> Result<Vec<Record>> {
        let sql = concat!(select_records!(), "WHERE e.version = $1 AND e.id = ANY($2)");
        let query = sqlx::query_as(sql).bind(version).bind(ids);
        let mut records: Vec<Record> = query.fetch_all(&self.pool).await?;
        records.sort_unstable_by_key(|record| record.entry.position);
        Ok(records)
    }

    /// The accession that holds an entry, in any of its versions.
    pub async fn holder(&self, id: EntryId) -> Result<Option<Reference>> {
        sqlx::query_scalar(
            "SELECT a.reference FROM entries e JOIN versions v ON v.id = e.version
             JOIN accessions a ON a.id = v.accession WHERE e.id = $1 LIMIT 1",
        )
        .bind(id)
        .fetch_optional(&self.pool)
        .await
    }

    /// Puts `entries`, whose formats or recipes have changed, in place of those that they were.
    pub async fn reidentify(
        &self,
        accession: AccessionId,
        version: VersionId,
        entries: &[Entry],
    ) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let mut change = self.pool.begin().await?;
        let positions: Vec<Position> = entries.iter().map(|entry| entry.position).collect();
        let sql = "DELETE FROM entries WHERE version = $1 AND position = ANY($2)";
        sqlx::query(sql).bind(version).bind(positions).execute(&mut *change).await?;
        insert(&mut change, version, entries).await?;
        announce(&mut change, accession).await?;
        settle(change).await
    }

    /// The position after a version's last entry.
    pub async fn end_of(&self, version: VersionId) -> Result<Position> {
        sqlx::query_scalar("SELECT coalesce(max(position) + 1, 0) FROM entries WHERE version = $1")
            .bind(version)
            .fetch_one(&self.pool)
            .await
    }
}

pub(super) async fn insert(
    connection: &mut PgConnection,
    version: VersionId,
    entries: &[Entry],
) -> Result<()> {
    let mut rows = Rows::new();
    for entry in entries {
        let (stat, format) = (entry.stat, entry.format.as_ref());
        let of_format = |field: fn(&Format) -> Option<&String>| {
            format.and_then(field).map(|text| without_nul(text))
        };
        let checksums = (!entry.checksums.is_empty()).then(|| to_json(&entry.checksums));
        rows.row(25)
            .integer(Some(version.0))
            .bytes(Some(entry.id.0))
            .integer(Some(entry.position))
            .integer(Some(entry.last))
            .integer(entry.parent)
            .bytes(Some(entry.path.as_bytes()))
            .bytes(Some(entry.kind.as_str()))
            .bytes(entry.left_out.map(|reason| reason.as_str()))
            .bigint(stat.map(|stat| stat.size.cast_signed()))
            .bigint(stat.map(|stat| stat.modified.seconds))
            .integer(stat.map(|stat| stat.modified.nanos.cast_signed()))
            .bigint(stat.map(|stat| stat.changed.seconds))
            .integer(stat.map(|stat| stat.changed.nanos.cast_signed()))
            .bigint(stat.map(|stat| stat.inode.cast_signed()))
            .bytes(entry.digest.map(|digest| digest.0))
            .jsonb(checksums.transpose()?)
            .bytes(of_format(|format| Some(&format.mime)))
            .bytes(of_format(|format| Some(&format.name)))
            .bytes(of_format(|format| format.version.as_ref()))
            .bytes(of_format(|format| format.puid.as_ref()))
            .bytes(of_format(|format| Some(&format.evidence)))
            .bytes(of_format(|format| format.release.as_ref()))
            .bytes(of_format(|format| format.mismatch.as_ref()))
            .bytes(entry.recipe.as_ref().map(|recipe| &recipe.0))
            .words(&words::distinct(&entry.path.display_name()));
    }
    let columns = entry_columns!().replace("e.", "");
    let statement = format!("COPY entries (version, {columns}, words) FROM STDIN (FORMAT binary)");
    rows.send(connection, &statement).await
}

impl FromRow<'_, PgRow> for Entry {
    fn from_row(row: &PgRow) -> Result<Self> {
        let time = |at: usize| -> Result<Timestamp> {
            let nanos: i32 = row.try_get(at + 1)?;
            Ok(Timestamp { seconds: row.try_get(at)?, nanos: nanos.cast_unsigned() })
        };
        let stat = |size: i64| -> Result<Stat> {
            let inode = row.try_get::<i64, _>(12)?.cast_unsigned();
            Ok(Stat { size: size.cast_unsigned(), modified: time(8)?, changed: time(10)?, inode })
        };
        let format = |mime: String| -> Result<Format> {
            Ok(Format {
                mime,
                name: row.try_get(16)?,
                version: row.try_get(17)?,
                puid: row.try_get(18)?,
                evidence: row.try_get(19)?,
                release: row.try_get(20)?,
                mismatch: row.try_get(21)?,
            })
        };
        let checksums: Option<Json<Checksums>> = row.try_get(14)?;
        Ok(Self {
            id: row.try_get(0)?,
            position: row.try_get(1)?,
            last: row.try_get(2)?,
            parent: row.try_get(3)?,
            path: row.try_get(4)?,
            kind: row.try_get(5)?,
            left_out: row.try_get(6)?,
            stat: row.try_get::<Option<i64>, _>(7)?.map(stat).transpose()?,
            digest: row.try_get(13)?,
            checksums: checksums.unwrap_or_default().0,
            format: row.try_get::<Option<String>, _>(15)?.map(format).transpose()?,
            recipe: row.try_get(22)?,
        })
    }
}

impl FromRow<'_, PgRow> for Record {
    fn from_row(row: &PgRow) -> Result<Self> {
        let facts: Option<Json<Derivative>> = row.try_get(23)?;
        Ok(Self { entry: Entry::from_row(row)?, derivative: facts.unwrap_or_default().0 })
    }
}
