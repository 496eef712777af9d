//! Converts between entries and rows of `entries`, and holds the SQL that queries of them share.

use sqlx::{
    FromRow, PgConnection, Postgres, Row, SqlSafeStr,
    postgres::{PgArguments, PgRow},
    query::{QueryAs, QueryScalar},
    types::Json,
};

use super::{
    binary_copy::CopyBuffer,
    error::Result,
    sanitise::{to_json, without_nul},
};
use crate::{
    access::Scope,
    model::{
        Checksums, Derivative, Digest, Entry, Format, Position, Record, Stat, Timestamp, VersionId,
        tokenizer,
    },
};

/// The columns of `entries e` that an [`Entry`] is read from, in the order that [`insert`] writes.
macro_rules! entry_columns {
    () => {
        "e.id, e.position, e.last, e.parent, e.path, e.kind, e.left_out, e.size, e.modified, \
         e.modified_nanos, e.changed, e.changed_nanos, e.inode, e.sha256, e.checksums, e.mime, \
         e.format, e.format_version, e.puid, e.evidence, e.release, e.mismatch, e.recipe"
    };
}

/// The start of a query for [`Record`]s, up to and including `FROM entries e`.
macro_rules! select_records {
    () => {
        concat!(
            "SELECT ",
            $crate::catalogue::entry_rows::entry_columns!(),
            ", (SELECT facts FROM derivatives d WHERE (d.sha256, d.recipe) = (e.sha256, e.recipe)) \
             AS facts FROM entries e "
        )
    };
}

/// [`Scope::lists`] as a condition on `e`. It takes the first three parameters, which [`scoped`]
/// and [`scoped_scalar`] bind.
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

/// A query that uses [`in_scope`], with its first three parameters bound.
pub(super) fn scoped<'q, T: for<'r> FromRow<'r, PgRow>>(
    sql: impl SqlSafeStr,
    scope: &'q Scope,
) -> QueryAs<'q, Postgres, T, PgArguments> {
    sqlx::query_as(sql).bind(scope.version).bind(&scope.hidden).bind(&scope.included)
}

/// As [`scoped`], for a query with one column.
pub(super) fn scoped_scalar<'q, T>(
    sql: impl SqlSafeStr,
    scope: &'q Scope,
) -> QueryScalar<'q, Postgres, T, PgArguments>
where
    (T,): for<'r> FromRow<'r, PgRow>,
{
    sqlx::query_scalar(sql).bind(scope.version).bind(&scope.hidden).bind(&scope.included)
}

/// What an entry's row has from unpacking, beyond the [`Entry`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct UnpackedFacts {
    /// The nearest that it lies in.
    pub container: Option<Position>,
    pub message_key: Option<Digest>,
}

pub(super) async fn insert(
    connection: &mut PgConnection,
    version: VersionId,
    entries: impl Iterator<Item = (&Entry, UnpackedFacts)>,
) -> Result<()> {
    let mut rows = CopyBuffer::new();
    for (entry, UnpackedFacts { container, message_key }) in entries {
        let stat = entry.stat;
        let modified = entry.modified();
        let on_disk = stat.filter(|_| !entry.is_member());
        let format = entry.format.as_ref();
        let format_field = |field: fn(&Format) -> Option<&String>| {
            format.and_then(field).map(|text| without_nul(text))
        };
        let checksums = (!entry.checksums.is_empty()).then(|| to_json(&entry.checksums));
        rows.start_row(27)
            .integer(Some(version.0))
            .integer(container)
            .bytes(message_key.map(|key| key.0))
            .bytes(Some(entry.id.0))
            .integer(Some(entry.position))
            .integer(Some(entry.last))
            .integer(entry.parent)
            .bytes(Some(entry.path.as_bytes()))
            .bytes(Some(entry.kind.as_str()))
            .bytes(entry.left_out.map(|reason| reason.as_str()))
            .bigint(stat.map(|stat| stat.size.cast_signed()))
            .bigint(modified.map(|time| time.seconds))
            .integer(modified.map(|time| time.nanos.cast_signed()))
            .bigint(on_disk.map(|stat| stat.changed.seconds))
            .integer(on_disk.map(|stat| stat.changed.nanos.cast_signed()))
            .bigint(on_disk.map(|stat| stat.inode.cast_signed()))
            .bytes(entry.digest.map(|digest| digest.0))
            .jsonb(checksums.transpose()?)
            .bytes(format_field(|format| Some(&format.mime)))
            .bytes(format_field(|format| Some(&format.name)))
            .bytes(format_field(|format| format.version.as_ref()))
            .bytes(format_field(|format| format.puid.as_ref()))
            .bytes(format_field(|format| Some(&format.evidence)))
            .bytes(format_field(|format| format.release.as_ref()))
            .bytes(format_field(|format| format.mismatch.as_ref()))
            .bytes(entry.recipe.as_ref().map(|recipe| &recipe.0))
            .tsvector(&tokenizer::distinct_words(&entry.path.display_name()));
    }
    let columns = entry_columns!().replace("e.", "");
    let statement = format!(
        "COPY entries (version, container, message_key, {columns}, words) FROM STDIN (FORMAT binary)"
    );
    rows.send(connection, &statement).await
}

impl FromRow<'_, PgRow> for Entry {
    fn from_row(row: &PgRow) -> Result<Self> {
        let timestamp = |seconds_column: &str, nanos_column: &str| -> Result<Timestamp> {
            let nanos: i32 = row.try_get(nanos_column)?;
            Ok(Timestamp { seconds: row.try_get(seconds_column)?, nanos: nanos.cast_unsigned() })
        };
        let stat = |size: i64| -> Result<Stat> {
            let Some(inode) = row.try_get::<Option<i64>, _>("inode")? else {
                return Ok(Stat::of_member(size.cast_unsigned(), row.try_get("modified")?));
            };
            Ok(Stat {
                size: size.cast_unsigned(),
                modified: match row.try_get::<Option<i64>, _>("modified")? {
                    Some(_) => timestamp("modified", "modified_nanos")?,
                    None => Timestamp::UNKNOWN,
                },
                changed: timestamp("changed", "changed_nanos")?,
                inode: inode.cast_unsigned(),
            })
        };
        let format = |mime: String| -> Result<Format> {
            Ok(Format {
                mime,
                name: row.try_get("format")?,
                version: row.try_get("format_version")?,
                puid: row.try_get("puid")?,
                evidence: row.try_get("evidence")?,
                release: row.try_get("release")?,
                mismatch: row.try_get("mismatch")?,
            })
        };
        let checksums: Option<Json<Checksums>> = row.try_get("checksums")?;
        Ok(Self {
            id: row.try_get("id")?,
            position: row.try_get("position")?,
            last: row.try_get("last")?,
            parent: row.try_get("parent")?,
            path: row.try_get("path")?,
            kind: row.try_get("kind")?,
            left_out: row.try_get("left_out")?,
            stat: row.try_get::<Option<i64>, _>("size")?.map(stat).transpose()?,
            digest: row.try_get("sha256")?,
            checksums: checksums.unwrap_or_default().0,
            format: row.try_get::<Option<String>, _>("mime")?.map(format).transpose()?,
            recipe: row.try_get("recipe")?,
        })
    }
}

impl FromRow<'_, PgRow> for Record {
    fn from_row(row: &PgRow) -> Result<Self> {
        let facts: Option<Json<Derivative>> = row.try_get("facts")?;
        Ok(Self { entry: Entry::from_row(row)?, derivative: facts.unwrap_or_default().0 })
    }
}
