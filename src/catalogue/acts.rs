//! The `acts` table: who decided something, when and why. An act has any number of `decisions`.

use chrono::{DateTime, NaiveDate, Utc};
use sqlx::{FromRow, PgConnection, PgExecutor, PgPool};

use super::{error::Result, sanitise::without_nul};
use crate::{
    access::Decision,
    model::{AccessionId, EntryId, RawPath, string_enum},
};

pub type ActId = i64;

string_enum! {
    pub enum Origin {
        Staff = "staff",
        /// The transfer's own metadata.
        Transfer = "transfer",
        /// A decision that followed its file to a new path.
        Move = "move",
    }
}

/// Who does something, and why.
#[derive(Debug, Clone, Copy)]
pub struct Act<'a> {
    pub actor: &'a str,
    pub origin: Origin,
    pub reason: Option<&'a str>,
}

impl<'a> Act<'a> {
    pub(super) fn by_ingest(origin: Origin, reason: &'a str) -> Self {
        Self { actor: "ingest", origin, reason: Some(reason) }
    }
}

/// The size of an accession's log.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromRow)]
pub struct ActCount {
    pub total: i64,
    pub newest: ActId,
    /// How many acts, other than undos, follow the one that the caller has seen.
    pub gained: i64,
}

/// An act, with one of its decisions to represent all. An undo shows those that it reverted.
#[derive(Debug, Clone, FromRow)]
pub struct ActSummary {
    pub id: ActId,
    pub actor: String,
    pub origin: Origin,
    pub reason: Option<String>,
    pub at: DateTime<Utc>,
    pub undoes: Option<ActId>,
    pub undone_by: Option<String>,
    /// How many entries it affects.
    pub entries: i64,
    /// Whether its decisions differ in more than the digest that they apply to.
    pub is_mixed: bool,
    pub entry: EntryId,
    pub path: RawPath,
    #[sqlx(json)]
    pub decision: Decision,
}

/// An act as the log shows it.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct LoggedAct {
    #[sqlx(flatten)]
    pub summary: ActSummary,
    /// The first day of its rule.
    pub starts: Option<NaiveDate>,
    /// How many of the selected entries it skipped.
    pub skipped: i64,
}

/// Returned by `Catalogue::act_history`.
#[derive(Clone, Copy)]
pub(crate) struct ActTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl ActTable<'_> {
    /// The accession's newest act, or 0. Every act that is committed later has a higher id.
    pub(crate) async fn newest(self, accession: AccessionId) -> Result<ActId> {
        newest(self.pool, accession).await
    }

    /// Counts the accession's acts, in all and after `seen`.
    pub(crate) async fn count(self, accession: AccessionId, seen: ActId) -> Result<ActCount> {
        let query = sqlx::query_as(
            "SELECT count(*) AS total, coalesce(max(id), 0) AS newest,
                    count(*) FILTER (WHERE id > $2 AND undoes IS NULL) AS gained
             FROM acts WHERE accession = $1",
        );
        query.bind(accession).bind(seen).fetch_one(self.pool).await
    }

    /// Up to `limit` acts before `before`, newest first.
    pub(crate) async fn list(
        self,
        accession: AccessionId,
        before: ActId,
        limit: i64,
    ) -> Result<Vec<LoggedAct>> {
        let query = sqlx::query_as(
            "SELECT a.*, (SELECT actor FROM acts WHERE undoes = a.id) AS undone_by, every.*, one.*
             FROM (SELECT * FROM acts WHERE accession = $1 AND id < $2 ORDER BY id DESC LIMIT $3) a,
             LATERAL (SELECT count(DISTINCT entry) AS entries, min(id) AS first, count(DISTINCT CASE
                          WHEN topic IN ('access', 'inclusion') THEN decision::text ELSE topic END) > 1 AS is_mixed
                      FROM decisions WHERE act = coalesce(a.undoes, a.id)) every,
             LATERAL (SELECT entry, path, decision, starts FROM decisions WHERE id = every.first) one
             ORDER BY a.id DESC",
        );
        query.bind(accession).bind(before).bind(limit).fetch_all(self.pool).await
    }

    /// The last `limit` decisions on one entry. An act may affect a million entries, so `entries`
    /// is counted only up to 2.
    pub(crate) async fn list_for_entry(
        self,
        accession: AccessionId,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<LoggedAct>> {
        let query = sqlx::query_as(
            "SELECT a.*, (SELECT actor FROM acts WHERE undoes IN (a.id, d.cause) LIMIT 1) AS undone_by, false AS is_mixed,
                    1::bigint + EXISTS (SELECT FROM decisions WHERE act = a.id AND entry <> $2)::integer AS entries,
                    d.entry, d.path, d.decision, d.starts
             FROM decisions d JOIN acts a ON a.id = d.act WHERE d.accession = $1 AND d.entry = $2 AND a.undoes IS NULL
               AND d.topic IN ('access', 'inclusion', 'description', 'reviewed', 'dismissed')
             ORDER BY d.act DESC, d.topic LIMIT $3",
        );
        query.bind(accession).bind(entry).bind(limit).fetch_all(self.pool).await
    }

    /// Whether a later act decides again, or undoes, what `act` did on one of its entries.
    pub(crate) async fn is_superseded(self, accession: AccessionId, act: ActId) -> Result<bool> {
        let query = sqlx::query_scalar(
            "SELECT EXISTS (
                 SELECT FROM acts later JOIN decisions l ON l.act = coalesce(later.undoes, later.id)
                 JOIN decisions d ON (d.accession, d.topic, d.entry) = ($1, l.topic, l.entry)
                 WHERE later.accession = $1 AND later.id > $2
                   AND d.act = (SELECT coalesce(undoes, id) FROM acts WHERE id = $2))",
        );
        query.bind(accession).bind(act).fetch_one(self.pool).await
    }
}

/// The accession's newest act, or 0.
pub(super) async fn newest(executor: impl PgExecutor<'_>, accession: AccessionId) -> Result<ActId> {
    let sql = "SELECT coalesce(max(id), 0) FROM acts WHERE accession = $1";
    sqlx::query_scalar(sql).bind(accession).fetch_one(executor).await
}

pub(super) async fn newest_by_staff(
    executor: impl PgExecutor<'_>,
    accession: AccessionId,
) -> Result<ActId> {
    let sql = "SELECT coalesce(max(id), 0) FROM acts WHERE accession = $1 AND origin = 'staff'";
    sqlx::query_scalar(sql).bind(accession).fetch_one(executor).await
}

pub(super) async fn insert(
    tx: &mut PgConnection,
    accession: AccessionId,
    act: Act<'_>,
) -> Result<ActId> {
    sqlx::query_scalar(
        "INSERT INTO acts (accession, actor, origin, reason, version)
         SELECT id, $2, $3, $4, coalesce(latest, 0) FROM accessions WHERE id = $1 RETURNING id",
    )
    .bind(accession)
    .bind(act.actor)
    .bind(act.origin)
    .bind(act.reason.map(without_nul))
    .fetch_one(tx)
    .await
}
