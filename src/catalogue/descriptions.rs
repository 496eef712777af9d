//! The `descriptions` table: a transfer's descriptions of its entries. Descriptions by staff are
//! decisions, and are laid over these.

use std::collections::{BTreeMap, HashMap};

use sqlx::{FromRow, PgConnection, PgPool, types::Json};

use super::{error::Result, sanitise::to_json};
use crate::model::{Accession, Description, EntryId, RawPath, Reference, VersionId};

/// The description that one entry was ingested with.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct StoredDescription {
    pub path: RawPath,
    #[sqlx(json)]
    pub description: Description,
    /// The share of `description` that came from `--metadata`.
    pub supplied: Option<Json<Description>>,
    /// False for a version that was written without recording `supplied`.
    pub knows_supplied: bool,
}

#[derive(FromRow)]
struct DescriptionRow {
    entry: EntryId,
    #[sqlx(json)]
    description: Description,
}

/// Returned by `Catalogue::descriptions`.
#[derive(Clone, Copy)]
pub(crate) struct DescriptionTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl DescriptionTable<'_> {
    /// Every description that `version` was ingested with.
    pub(crate) async fn in_version(self, version: VersionId) -> Result<Vec<StoredDescription>> {
        let query = sqlx::query_as(
            "SELECT e.path, d.description, d.supplied, v.knows_supplied
             FROM descriptions d JOIN versions v ON v.id = d.version,
                  LATERAL (SELECT path FROM entries WHERE id = d.entry LIMIT 1) e
             WHERE d.version = $1",
        );
        query.bind(version).fetch_all(self.pool).await
    }

    /// The transfer's description of each of `entries` that has one.
    pub(crate) async fn of_entries(
        self,
        version: VersionId,
        entries: &[EntryId],
    ) -> Result<HashMap<EntryId, Description>> {
        let sql =
            "SELECT entry, description FROM descriptions WHERE version = $1 AND entry = ANY($2)";
        let rows: Vec<DescriptionRow> =
            sqlx::query_as(sql).bind(version).bind(entries).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.entry, row.description)).collect())
    }

    /// The descriptions of whole accessions, the transfer's before those by staff, in the order in
    /// which they are laid over each other. `roots` has the root entry of each of `references`.
    pub(crate) async fn root_descriptions(
        self,
        references: &[&str],
        roots: &[EntryId],
        drafts: bool,
    ) -> Result<Vec<(EntryId, Description)>> {
        let query = sqlx::query_as(
            "WITH roots AS (
                 SELECT a.id, CASE WHEN $3 THEN latest ELSE published END AS version, root
                 FROM unnest($1::text[], $2) given (reference, root) JOIN accessions a USING (reference))
             SELECT root AS entry, description, 0::bigint AS layer FROM roots r
                 JOIN descriptions d ON (d.version, d.entry) = (r.version, r.root)
             UNION ALL SELECT root, decision -> 'value', d.id FROM roots r
                 JOIN live_decisions d ON (d.accession, d.topic, d.entry) = (r.id, 'description', r.root)
             ORDER BY layer",
        );
        let rows: Vec<DescriptionRow> =
            query.bind(references).bind(roots).bind(drafts).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.entry, row.description)).collect())
    }

    /// The description of each entry that has one, with those by staff laid over the transfer's.
    pub(super) async fn merged(
        self,
        accession: &Accession,
        version: VersionId,
    ) -> Result<HashMap<EntryId, Description>> {
        let rows: Vec<DescriptionRow> = sqlx::query_as(
            "SELECT entry, description, 0::bigint AS layer FROM descriptions WHERE version = $2
             UNION ALL
             SELECT entry, decision -> 'value', id FROM live_decisions
             WHERE accession = $1 AND topic = 'description' ORDER BY layer",
        )
        .bind(accession.id)
        .bind(version)
        .fetch_all(self.pool)
        .await?;
        let mut descriptions: HashMap<EntryId, Description> = HashMap::new();
        for row in rows {
            descriptions.entry(row.entry).or_default().overlay(row.description);
        }
        Ok(descriptions)
    }
}

/// Adds the descriptions of `version`. Of one that it has already, only `supplied` is updated.
pub(super) async fn upsert(
    tx: &mut PgConnection,
    reference: &Reference,
    version: VersionId,
    descriptions: &BTreeMap<RawPath, Description>,
    supplied: &BTreeMap<RawPath, Description>,
) -> Result<()> {
    let supplied = descriptions.keys().map(|path| supplied.get(path).map(to_json).transpose());
    sqlx::query(
        "WITH known AS (UPDATE versions SET knows_supplied = true WHERE id = $1)
         INSERT INTO descriptions SELECT $1, * FROM unnest($2, $3::text[]::jsonb[], $4::text[]::jsonb[])
         ON CONFLICT (version, entry) DO UPDATE SET supplied = excluded.supplied
         WHERE descriptions.supplied IS DISTINCT FROM excluded.supplied",
    )
    .bind(version)
    .bind(descriptions.keys().map(|path| EntryId::new(reference, path)).collect::<Vec<_>>())
    .bind(descriptions.values().map(to_json).collect::<Result<Vec<_>>>()?)
    .bind(supplied.collect::<Result<Vec<_>>>()?)
    .execute(tx)
    .await
    .map(drop)
}
