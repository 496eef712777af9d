//! The `accessions` table: each reference, with its latest and its published version.

use std::{
    ffi::OsString,
    os::unix::ffi::OsStringExt,
    path::{Path, PathBuf},
};

use sqlx::{Connection, FromRow, PgConnection, PgPool, Row, postgres::PgRow};

use super::{
    activities,
    activities::record_activity,
    clock::{bump_revision, commit_and_wait_for_lease, lock_clock},
    decisions_in_force::hidden_accessions,
    error::Result,
    locks::AccessionLock,
    log_lock::lock_log,
};
use crate::{
    access::Viewpoint,
    model::{Accession, AccessionId, EntryId, Reference, Version, VersionId},
};

/// An accession with its latest version.
#[derive(Debug, Clone)]
pub struct AccessionDetails {
    pub accession: Accession,
    pub latest: Version,
    /// The number of the published version.
    pub published: Option<i32>,
}

/// The start of a query for [`AccessionDetails`], up to its `WHERE`.
macro_rules! select_details {
    () => {
        "SELECT v.*, a.reference, a.latest, a.published, a.revision, p.number AS public_number
         FROM accessions a JOIN versions v ON v.id = a.latest LEFT JOIN versions p ON p.id = a.published "
    };
}

/// Returned by `Catalogue::accessions`.
#[derive(Clone, Copy)]
pub(crate) struct AccessionTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl AccessionTable<'_> {
    /// `None` until a first version is finished.
    pub(crate) async fn by_reference(self, reference: &Reference) -> Result<Option<Accession>> {
        sqlx::query_as("SELECT * FROM accessions WHERE reference = $1 AND latest IS NOT NULL")
            .bind(reference)
            .fetch_optional(self.pool)
            .await
    }

    /// `None` until a first version is finished.
    pub(crate) async fn by_id(self, id: AccessionId) -> Result<Option<Accession>> {
        let sql = "SELECT * FROM accessions WHERE id = $1 AND latest IS NOT NULL";
        sqlx::query_as(sql).bind(id).fetch_optional(self.pool).await
    }

    pub(crate) async fn details(self, reference: &Reference) -> Result<Option<AccessionDetails>> {
        let sql = concat!(select_details!(), "WHERE a.reference = $1");
        sqlx::query_as(sql).bind(reference).fetch_optional(self.pool).await
    }

    /// Up to `limit` accessions whose references follow `after`, published or not.
    pub(crate) async fn list_details(
        self,
        after: Option<&Reference>,
        limit: i64,
    ) -> Result<Vec<AccessionDetails>> {
        let sql = concat!(
            select_details!(),
            "WHERE a.reference > coalesce($1, '') ORDER BY a.reference LIMIT $2"
        );
        sqlx::query_as(sql).bind(after).bind(limit).fetch_all(self.pool).await
    }

    pub(crate) async fn details_of_each(
        self,
        references: &[&Reference],
    ) -> Result<Vec<AccessionDetails>> {
        let sql = concat!(select_details!(), "WHERE a.reference = ANY($1) ORDER BY a.reference");
        sqlx::query_as(sql).bind(references).fetch_all(self.pool).await
    }

    /// The references that `viewpoint` may know of.
    pub(crate) async fn visible_references(self, viewpoint: Viewpoint) -> Result<Vec<Reference>> {
        let hidden = match viewpoint == Viewpoint::STAFF {
            true => Vec::new(),
            false => hidden_accessions(self.pool, None).await?,
        };
        let query = sqlx::query_scalar(
            "SELECT reference FROM accessions
             WHERE CASE WHEN $1 THEN latest ELSE published END IS NOT NULL AND id <> ALL($2)",
        );
        query.bind(viewpoint.drafts).bind(hidden).fetch_all(self.pool).await
    }

    /// Every reference, also those whose first ingest never finished.
    pub(crate) async fn all_references(self) -> Result<Vec<Reference>> {
        sqlx::query_scalar("SELECT reference FROM accessions ORDER BY 1").fetch_all(self.pool).await
    }

    /// The reference of the accession that has the entry, in any of its versions.
    pub(crate) async fn reference_of_entry(self, id: EntryId) -> Result<Option<Reference>> {
        sqlx::query_scalar(
            "SELECT a.reference FROM entries e JOIN versions v ON v.id = e.version
             JOIN accessions a ON a.id = v.accession WHERE e.id = $1 LIMIT 1",
        )
        .bind(id)
        .fetch_optional(self.pool)
        .await
    }

    /// The accessions with this `reference` or this `source`, each with its source: that of its
    /// latest version, or of an ingest that has not ended.
    pub(crate) async fn matching_sources(
        self,
        reference: &Reference,
        source: &Path,
    ) -> Result<Vec<(Reference, Option<PathBuf>)>> {
        #[derive(FromRow)]
        struct SourceRow {
            reference: Reference,
            source: Option<Vec<u8>>,
        }
        let query = sqlx::query_as(
            "SELECT * FROM (
                 SELECT a.reference, v.source FROM accessions a JOIN versions v ON v.id = a.latest
                 UNION SELECT reference, convert_to(request ->> 'source', 'UTF8') FROM ingests WHERE ended IS NULL) s
             WHERE reference = $1 OR source = $2 ORDER BY 1",
        );
        let query = query.bind(reference).bind(source.as_os_str().as_encoded_bytes());
        let path = |bytes: Vec<u8>| PathBuf::from(OsString::from_vec(bytes));
        let rows: Vec<SourceRow> = query.fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.reference, row.source.map(path))).collect())
    }

    /// Whether the accession's last ingest was asked to copy its files to the store.
    pub(crate) async fn keeps_copies(self, id: AccessionId) -> Result<bool> {
        let sql = "SELECT keeps_copies FROM accessions WHERE id = $1";
        sqlx::query_scalar(sql).bind(id).fetch_one(self.pool).await
    }

    pub(crate) async fn set_keeps_copies(self, id: AccessionId, keeps_copies: bool) -> Result<()> {
        let sql = "UPDATE accessions SET keeps_copies = $2 WHERE id = $1 AND keeps_copies <> $2";
        sqlx::query(sql).bind(id).bind(keeps_copies).execute(self.pool).await.map(drop)
    }

    /// Whether it was withdrawn in such a way that only staff can publish it again.
    pub(crate) async fn is_on_hold(self, id: AccessionId) -> Result<bool> {
        is_on_hold(&mut *self.pool.acquire().await?, id).await
    }

    /// Makes every server reload the accession, and records an activity, after a change to what
    /// it shows.
    pub(crate) async fn invalidate_caches(self, id: AccessionId) -> Result<()> {
        let mut tx = self.pool.begin().await?;
        record_activity(&mut tx, id).await?;
        commit_and_wait_for_lease(tx).await
    }
}

impl AccessionLock {
    /// Deletes the accession with its versions and decisions. Its contents stay until the next
    /// sweep of orphans.
    pub(crate) async fn remove_accession(&mut self, id: AccessionId) -> Result<()> {
        // Withdraw it first, because deleting a million rows takes a while.
        let mut tx = self.connection.begin().await?;
        set_published(&mut tx, id, None).await?;
        commit_and_wait_for_lease(tx).await?;

        let mut tx = self.connection.begin().await?;
        lock_log(&mut tx, id).await?;
        // The large tables first, so that the clock's row is not held while they are emptied.
        sqlx::query(
            "WITH own AS (SELECT id FROM versions WHERE accession = $1),
                  entries AS (DELETE FROM entries WHERE version IN (SELECT id FROM own)),
                  changes AS (DELETE FROM path_changes WHERE version IN (SELECT id FROM own)),
                  descriptions AS (DELETE FROM descriptions WHERE version IN (SELECT id FROM own))
             DELETE FROM acts WHERE accession = $1",
        )
        .bind(id)
        .execute(&mut *tx)
        .await?;
        set_published(&mut tx, id, None).await?;
        bump_revision(&mut tx, id).await?;
        sqlx::query("DELETE FROM accessions WHERE id = $1").bind(id).execute(&mut *tx).await?;
        commit_and_wait_for_lease(tx).await
    }
}

/// Reads the accession within a transaction. It must have a finished version.
pub(super) async fn load(connection: &mut PgConnection, id: AccessionId) -> Result<Accession> {
    sqlx::query_as("SELECT * FROM accessions WHERE id = $1").bind(id).fetch_one(connection).await
}

pub(super) async fn is_on_hold(connection: &mut PgConnection, id: AccessionId) -> Result<bool> {
    sqlx::query_scalar("SELECT held FROM accessions WHERE id = $1")
        .bind(id)
        .fetch_one(connection)
        .await
}

/// Sets or clears the published version, and records the activity. Publishing ends a hold.
pub(super) async fn set_published(
    tx: &mut PgConnection,
    id: AccessionId,
    version: Option<VersionId>,
) -> Result<()> {
    lock_clock(tx).await?;
    let sql = "SELECT published FROM accessions WHERE id = $1";
    let before: Option<Option<VersionId>> =
        sqlx::query_scalar(sql).bind(id).fetch_optional(&mut *tx).await?;
    if before.is_none_or(|before| before == version) {
        return Ok(());
    }
    bump_revision(tx, id).await?;
    let sql = "WITH marked AS (UPDATE versions SET was_published = true WHERE id = $2)
               UPDATE accessions SET published = $2, held = held AND $2 IS NULL WHERE id = $1";
    sqlx::query(sql).bind(id).bind(version).execute(&mut *tx).await?;
    activities::insert(tx, id).await
}

impl FromRow<'_, PgRow> for Accession {
    fn from_row(row: &PgRow) -> Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            reference: row.try_get("reference")?,
            latest: row.try_get("latest")?,
            published: row.try_get("published")?,
            revision: row.try_get("revision")?,
        })
    }
}

impl FromRow<'_, PgRow> for AccessionDetails {
    fn from_row(row: &PgRow) -> Result<Self> {
        Ok(Self {
            // The column `id` is the version's.
            accession: Accession { id: row.try_get("accession")?, ..Accession::from_row(row)? },
            latest: Version::from_row(row)?,
            published: row.try_get("public_number")?,
        })
    }
}
