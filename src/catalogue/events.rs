//! The `events` table: an append-only record of what was done to accessions as a whole.

use sqlx::{FromRow, PgExecutor, PgPool, Row, postgres::PgRow};

use super::{error::Result, sanitise::without_nul};
use crate::model::{Event, EventKind, EventOutcome, Reference};

#[derive(Debug, Clone, Copy)]
pub(crate) struct NewEvent<'a> {
    pub reference: &'a Reference,
    pub kind: EventKind,
    pub agent: &'a str,
    pub outcome: EventOutcome,
    pub version: Option<i32>,
}

/// Returned by `Catalogue::event_log`.
#[derive(Clone, Copy)]
pub(crate) struct EventTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl EventTable<'_> {
    pub(crate) async fn add(self, event: NewEvent<'_>, detail: String) -> Result<()> {
        insert(self.pool, event, &[detail]).await
    }

    /// Up to `limit` events before `before`, newest first.
    pub(crate) async fn list(
        self,
        reference: &Reference,
        before: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Event>> {
        let sql = "SELECT * FROM events WHERE reference = $1 AND id < $2 ORDER BY id DESC LIMIT $3";
        let query = sqlx::query_as(sql).bind(reference).bind(before.unwrap_or(i64::MAX));
        query.bind(limit).fetch_all(self.pool).await
    }

    /// The newest event of each of `references` that has any.
    pub(crate) async fn newest_of_each(
        self,
        references: &[&Reference],
    ) -> Result<Vec<(Reference, Event)>> {
        let query = sqlx::query(
            "SELECT e.* FROM unnest($1) given (reference), LATERAL (
                 SELECT * FROM events WHERE reference = given.reference ORDER BY id DESC LIMIT 1) e",
        );
        let rows = query.bind(references).fetch_all(self.pool).await?;
        rows.iter().map(|row| Ok((row.try_get("reference")?, Event::from_row(row)?))).collect()
    }
}

/// Adds one event for each of `details`.
pub(super) async fn insert(
    executor: impl PgExecutor<'_>,
    event: NewEvent<'_>,
    details: &[String],
) -> Result<()> {
    sqlx::query(
        "INSERT INTO events (reference, kind, agent, outcome, version, detail)
         SELECT $1, $2, $3, $4, $5, unnest($6::text[])",
    )
    .bind(event.reference)
    .bind(event.kind)
    .bind(without_nul(event.agent))
    .bind(event.outcome)
    .bind(event.version)
    .bind(details.iter().map(|detail| without_nul(detail)).collect::<Vec<_>>())
    .execute(executor)
    .await
    .map(drop)
}

impl FromRow<'_, PgRow> for Event {
    fn from_row(row: &PgRow) -> Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            kind: row.try_get("kind")?,
            agent: row.try_get("agent")?,
            time: row.try_get("time")?,
            outcome: row.try_get("outcome")?,
            version: row.try_get("version")?,
            detail: row.try_get("detail")?,
        })
    }
}
