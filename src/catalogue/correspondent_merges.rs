//! The `correspondent_merges` table: which mail addresses staff have said are one person.

use std::collections::{BTreeSet, HashMap};

use chrono::{DateTime, Utc};
use sqlx::{FromRow, PgConnection, PgExecutor, PgPool};

use super::error::Result;
use crate::model::AccessionId;

/// The last that staff said about one address.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct AddressMerge {
    pub address: String,
    /// The same for one person's addresses. `None` if it was split off.
    pub person: Option<i64>,
    pub actor: String,
    pub at: DateTime<Utc>,
}

/// Returned by `Catalogue::correspondent_merges`.
#[derive(Clone, Copy)]
pub(crate) struct CorrespondentMergeTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl CorrespondentMergeTable<'_> {
    /// The id of the accession's newest row, or 0. Rows commit in the order of their ids.
    pub(crate) async fn revision(self, accession: AccessionId) -> Result<i64> {
        revision(self.pool, accession).await
    }

    pub(crate) async fn newest(self, accession: AccessionId) -> Result<Vec<AddressMerge>> {
        newest(self.pool, accession).await
    }

    /// Makes one person of `addresses` and of all that each was merged with before.
    pub(crate) async fn merge(
        self,
        accession: AccessionId,
        addresses: &[String],
        actor: &str,
    ) -> Result<()> {
        let mut tx = self.pool.begin().await?;
        let people = lock_and_load(&mut tx, accession).await?;
        let merged: BTreeSet<i64> =
            addresses.iter().filter_map(|it| people.get(it).copied()).collect();
        let person = match merged.first() {
            Some(&person) => person,
            None => revision(&mut *tx, accession).await? + 1,
        };
        let others = people.iter().filter(|(_, it)| merged.contains(it)).map(|(it, _)| it);
        let moved = addresses.iter().chain(others).filter(|it| people.get(*it) != Some(&person));
        append(&mut tx, accession, moved.collect(), Some(person), actor).await?;
        tx.commit().await
    }

    /// Does nothing if `address` is not merged.
    pub(crate) async fn split(
        self,
        accession: AccessionId,
        address: &str,
        actor: &str,
    ) -> Result<()> {
        let mut tx = self.pool.begin().await?;
        let people = lock_and_load(&mut tx, accession).await?;
        let merged = people.keys().filter(|it| *it == address).collect();
        append(&mut tx, accession, merged, None, actor).await?;
        tx.commit().await
    }
}

async fn revision(executor: impl PgExecutor<'_>, accession: AccessionId) -> Result<i64> {
    let sql = "SELECT coalesce(max(id), 0) FROM correspondent_merges WHERE accession = $1";
    sqlx::query_scalar(sql).bind(accession).fetch_one(executor).await
}

async fn newest(
    executor: impl PgExecutor<'_>,
    accession: AccessionId,
) -> Result<Vec<AddressMerge>> {
    let sql = "SELECT DISTINCT ON (address) address, person, actor, at FROM correspondent_merges
               WHERE accession = $1 ORDER BY address, id DESC";
    sqlx::query_as(sql).bind(accession).fetch_all(executor).await
}

/// The person of each address that is merged.
async fn lock_and_load(
    tx: &mut PgConnection,
    accession: AccessionId,
) -> Result<HashMap<String, i64>> {
    let lock = "LOCK TABLE correspondent_merges IN SHARE ROW EXCLUSIVE MODE";
    sqlx::query(lock).execute(&mut *tx).await?;
    let rows = newest(tx, accession).await?;
    Ok(rows.into_iter().filter_map(|row| Some((row.address, row.person?))).collect())
}

async fn append(
    tx: &mut PgConnection,
    accession: AccessionId,
    addresses: BTreeSet<&String>,
    person: Option<i64>,
    actor: &str,
) -> Result<()> {
    let addresses = Vec::from_iter(addresses.into_iter().cloned());
    let query = sqlx::query(
        "INSERT INTO correspondent_merges (accession, address, person, actor)
         SELECT $1, unnest($2::text[]), $3, $4",
    );
    query.bind(accession).bind(addresses).bind(person).bind(actor).execute(tx).await.map(drop)
}
