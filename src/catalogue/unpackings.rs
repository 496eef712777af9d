//! The `unpackings` and `members` tables: what was found inside each content, by recipe.

use std::collections::HashMap;

use sqlx::{FromRow, PgPool, Row, postgres::PgRow, types::Json};

use super::{
    async_commit::begin_async_commit,
    binary_copy::CopyBuffer,
    error::Result,
    sanitise::{to_json, without_nul},
};
use crate::model::{Digest, Failure, Member, NotUnpacked, PackedBytes, Recipe};

const ROWS_PER_COPY: usize = 10_000;
/// How many of the containers that hold some bytes are tried.
const MAX_LOCATIONS: i64 = 8;

#[derive(Debug, Clone)]
pub(crate) struct Unpacking {
    pub id: i64,
    pub container: Digest,
    pub recipe: Recipe,
    /// The limits that were in force, in any form that differs when they do.
    pub settings: String,
    /// Its files and folders, and their size.
    pub entries: u32,
    pub bytes: u64,
    pub rest: NotUnpacked,
    pub packs: Vec<Digest>,
    /// For a mail message: what all its copies share, though their bytes differ.
    pub message_key: Option<Digest>,
}

/// Returned by `Catalogue::unpackings`.
#[derive(Clone, Copy)]
pub(crate) struct UnpackingTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl UnpackingTable<'_> {
    /// The newest of each recipe, for each of `containers`.
    pub(crate) async fn newest(
        self,
        containers: &[Digest],
    ) -> Result<HashMap<(Digest, Recipe), Unpacking>> {
        let sql = "SELECT u.* FROM (SELECT DISTINCT unnest($1)) given (sha256),
                   LATERAL (SELECT * FROM unpackings WHERE sha256 = given.sha256 OFFSET 0) u ORDER BY made";
        let rows: Vec<Unpacking> =
            sqlx::query_as(sql).bind(containers).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|it| ((it.container, it.recipe.clone()), it)).collect())
    }

    /// Returns its id, and ignores the one in `new`. `fingerprint` covers all that was found.
    pub(crate) async fn insert(
        self,
        new: &Unpacking,
        fingerprint: Digest,
        members: impl Iterator<Item = Member>,
    ) -> Result<i64> {
        let mut connection = self.pool.acquire().await?;
        let mut tx = begin_async_commit(&mut connection).await?;
        let query = sqlx::query_as(
            "INSERT INTO unpackings (sha256, recipe, fingerprint, settings, entries, bytes, failure, unread, packs, message_key)
             VALUES ($1, $2, $3, $4, $5, $6, $7::jsonb, $8, $9, $10) ON CONFLICT (sha256, recipe, fingerprint)
             DO UPDATE SET (settings, made) = ($4, clock_timestamp()) RETURNING id, xmax = 0",
        );
        let query = query.bind(new.container).bind(&new.recipe).bind(fingerprint);
        let query = query.bind(&new.settings).bind(new.entries.cast_signed());
        let query = query.bind(new.bytes.cast_signed());
        let query = query.bind(new.rest.failure.as_ref().map(to_json).transpose()?);
        let query = query.bind(Vec::from_iter(new.rest.unread.iter().map(|it| without_nul(it))));
        let query = query.bind(&new.packs).bind(new.message_key);
        let (id, is_new): (i64, bool) = query.fetch_one(&mut *tx).await?;

        let mut members = (0..).zip(members).peekable();
        while is_new && members.peek().is_some() {
            let mut rows = CopyBuffer::new();
            for (number, member) in members.by_ref().take(ROWS_PER_COPY) {
                write_row(&mut rows, id, number, &member);
            }
            rows.send(&mut tx, "COPY members FROM STDIN (FORMAT binary)").await?;
        }
        tx.commit().await.map(|()| id)
    }

    /// Up to `limit` members, after the first `skip`. A folder comes after what is in it.
    pub(crate) async fn members(
        self,
        unpacking: i64,
        skip: u32,
        limit: u32,
    ) -> Result<Vec<Member>> {
        let sql = "SELECT * FROM members WHERE unpacking = $1 AND number >= $2 AND number < $2 + $3
                   ORDER BY number";
        let query = sqlx::query_as(sql).bind(unpacking).bind(skip.cast_signed());
        query.bind(limit.cast_signed()).fetch_all(self.pool).await
    }

    /// Some of the containers that have a member with these bytes, and where they keep them.
    pub(crate) async fn locations(self, digest: Digest) -> Result<Vec<(Digest, PackedBytes)>> {
        let query = sqlx::query_as(
            "SELECT (SELECT sha256 FROM unpackings WHERE id = m.unpacking), pack, start
             FROM members m WHERE sha256 = $1 LIMIT $2",
        );
        let rows: Vec<(Digest, Digest, i64)> =
            query.bind(digest).bind(MAX_LOCATIONS).fetch_all(self.pool).await?;
        let location = |(container, pack, start): (_, _, i64)| {
            (container, PackedBytes { digest, pack, start: start.cast_unsigned() })
        };
        Ok(rows.into_iter().map(location).collect())
    }
}

fn write_row(rows: &mut CopyBuffer, unpacking: i64, number: i32, member: &Member) {
    rows.start_row(12)
        .bigint(Some(unpacking))
        .integer(Some(number))
        .integer(Some(member.position))
        .integer(Some(member.last))
        .integer(Some(member.parent))
        .bytes(Some(member.path.as_bytes()))
        .bytes(Some(member.kind.as_str()))
        .bigint(Some(member.size.cast_signed()))
        .bigint(member.modified)
        .bytes(member.bytes.map(|it| it.digest.0))
        .bytes(member.bytes.map(|it| it.pack.0))
        .bigint(member.bytes.map(|it| it.start.cast_signed()));
}

impl FromRow<'_, PgRow> for Member {
    fn from_row(row: &PgRow) -> Result<Self> {
        let bytes = |digest| -> Result<PackedBytes> {
            let start = row.try_get::<i64, _>("start")?.cast_unsigned();
            Ok(PackedBytes { digest, pack: row.try_get("pack")?, start })
        };
        Ok(Self {
            position: row.try_get("position")?,
            last: row.try_get("last")?,
            parent: row.try_get("parent")?,
            path: row.try_get("path")?,
            kind: row.try_get("kind")?,
            size: row.try_get::<i64, _>("size")?.cast_unsigned(),
            modified: row.try_get("modified")?,
            bytes: row.try_get::<Option<Digest>, _>("sha256")?.map(bytes).transpose()?,
        })
    }
}

impl FromRow<'_, PgRow> for Unpacking {
    fn from_row(row: &PgRow) -> Result<Self> {
        let failure: Option<Json<Failure>> = row.try_get("failure")?;
        Ok(Self {
            id: row.try_get("id")?,
            container: row.try_get("sha256")?,
            recipe: row.try_get("recipe")?,
            settings: row.try_get("settings")?,
            entries: row.try_get::<i32, _>("entries")?.cast_unsigned(),
            bytes: row.try_get::<i64, _>("bytes")?.cast_unsigned(),
            rest: NotUnpacked { failure: failure.map(|it| it.0), unread: row.try_get("unread")? },
            packs: row.try_get("packs")?,
            message_key: row.try_get("message_key")?,
        })
    }
}
