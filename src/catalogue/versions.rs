//! The `versions` table: what each ingest of an accession found.

use std::{ffi::OsString, os::unix::ffi::OsStringExt};

use sqlx::{FromRow, PgConnection, PgPool, Row, postgres::PgRow, types::Json};

use super::{error::Result, sanitise::to_json};
use crate::model::{AccessionId, Description, Digest, Version, VersionId};

/// Lets the next ingest detect that nothing has changed.
#[derive(Debug, Clone, Default, FromRow)]
pub(crate) struct Fingerprint {
    /// Covers all that a walk of the source sees without reading any file.
    #[sqlx(rename = "surface")]
    pub stat_hash: Option<Digest>,
    /// Covers all that the version holds, the bytes of its files included.
    #[sqlx(rename = "substance")]
    pub content_hash: Option<Digest>,
    /// The description that the ingest's own options gave the accession, such as its label.
    #[sqlx(json)]
    pub stated: Description,
}

/// Returned by `Catalogue::versions`.
#[derive(Clone, Copy)]
pub(crate) struct VersionTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl VersionTable<'_> {
    /// Finds a pending version too. No query here finds a pruned one.
    pub(crate) async fn by_id(self, id: VersionId) -> Result<Option<Version>> {
        sqlx::query_as("SELECT * FROM versions WHERE id = $1 AND NOT pruned")
            .bind(id)
            .fetch_optional(self.pool)
            .await
    }

    pub(crate) async fn by_number(
        self,
        accession: AccessionId,
        number: i32,
    ) -> Result<Option<Version>> {
        let query = sqlx::query_as(
            "SELECT * FROM versions WHERE (accession, number) = ($1, $2) AND NOT pruned",
        );
        query.bind(accession).bind(number).fetch_optional(self.pool).await
    }

    /// The accession's finished versions, newest first.
    pub(crate) async fn list(self, accession: AccessionId) -> Result<Vec<Version>> {
        let sql =
            "SELECT * FROM versions WHERE accession = $1 AND number IS NOT NULL AND NOT pruned
                   ORDER BY number DESC";
        sqlx::query_as(sql).bind(accession).fetch_all(self.pool).await
    }

    pub(crate) async fn fingerprint(self, version: VersionId) -> Result<Fingerprint> {
        let sql = "SELECT surface, substance, stated FROM versions WHERE id = $1";
        sqlx::query_as(sql).bind(version).fetch_one(self.pool).await
    }

    /// The names and values from a bag's `bag-info.txt`, for staff.
    pub(crate) async fn bag_notes(self, version: VersionId) -> Result<Vec<(String, String)>> {
        let query = sqlx::query_scalar("SELECT notes FROM versions WHERE id = $1").bind(version);
        query.fetch_one(self.pool).await.map(|Json(notes)| notes)
    }
}

pub(super) async fn is_pruned(tx: &mut PgConnection, version: VersionId) -> Result<bool> {
    let sql = "SELECT EXISTS (SELECT FROM versions WHERE id = $1 AND pruned)";
    sqlx::query_scalar(sql).bind(version).fetch_one(tx).await
}

pub(super) async fn set_fingerprint(
    tx: &mut PgConnection,
    version: VersionId,
    fingerprint: &Fingerprint,
) -> Result<()> {
    sqlx::query(
        "UPDATE versions SET surface = $2, substance = $3, stated = $4::jsonb WHERE id = $1",
    )
    .bind(version)
    .bind(fingerprint.stat_hash)
    .bind(fingerprint.content_hash)
    .bind(to_json(&fingerprint.stated)?)
    .execute(tx)
    .await
    .map(drop)
}

impl FromRow<'_, PgRow> for Version {
    fn from_row(row: &PgRow) -> Result<Self> {
        let source: Option<Vec<u8>> = row.try_get("source")?;
        Ok(Self {
            id: row.try_get("id")?,
            number: row.try_get::<Option<i32>, _>("number")?.unwrap_or_default(),
            source: source.map(|bytes| OsString::from_vec(bytes).into()),
            arrangement: row.try_get("arrangement")?,
            whole: row.try_get("whole")?,
            tally: row.try_get::<Json<_>, _>("tally")?.0,
            left_out: row.try_get::<i64, _>("left_out")?.cast_unsigned(),
            created: row.try_get("created")?,
        })
    }
}
