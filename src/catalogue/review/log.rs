//! Reads the log of decisions: who did what, when and why.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use sqlx::{FromRow, types::Json};

use crate::{
    access::{Decision, Rule},
    catalogue::{ActId, Catalogue, Origin, Result, decisions::rules},
    model::{AccessionId, EntryId, Position, RawPath, VersionId},
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromRow)]
pub struct ActCount {
    pub total: i64,
    pub newest: ActId,
    pub gained: i64,
}

/// An act, with one of its decisions to stand for all. An undo shows those that it took back.
#[derive(Debug, Clone, FromRow)]
pub struct Logged {
    pub id: ActId,
    pub actor: String,
    pub origin: Origin,
    pub reason: Option<String>,
    pub at: DateTime<Utc>,
    pub undoes: Option<ActId>,
    pub undone_by: Option<String>,
    /// How many entries it bears on.
    pub entries: i64,
    /// Whether its decisions differ in more than the bytes that they hold for.
    pub is_mixed: bool,
    pub entry: EntryId,
    pub path: RawPath,
    #[sqlx(json)]
    pub decision: Decision,
}

/// Shows the decision on the entry latest in `$4`, if the act has one.
macro_rules! select_acts {
    () => {
        "SELECT a.*, (SELECT actor FROM acts WHERE undoes = a.id) AS undone_by, every.*, one.* FROM acts a,
         LATERAL (SELECT count(DISTINCT entry) AS entries, count(DISTINCT CASE
                      WHEN topic IN ('access', 'inclusion') THEN decision::text ELSE topic END) > 1 AS is_mixed
                  FROM decisions WHERE act = coalesce(a.undoes, a.id)) every,
         LATERAL (SELECT entry, path, decision FROM decisions WHERE act = coalesce(a.undoes, a.id)
                  ORDER BY array_position($4, entry) DESC NULLS LAST, id LIMIT 1) one "
    };
}

impl Catalogue {
    /// Up to `limit` acts before `before`, newest first. With `entries`, only those on any of them.
    pub async fn acts(
        &self,
        accession: AccessionId,
        before: ActId,
        limit: i64,
        entries: Option<&[EntryId]>,
    ) -> Result<Vec<Logged>> {
        let sql = concat!(
            select_acts!(),
            "WHERE a.accession = $1 AND a.id < $2 AND ($4 IS NULL OR a.id IN (
                 SELECT act FROM decisions WHERE accession = $1 AND entry = ANY($4)
                 AND topic IN ('access', 'inclusion', 'description', 'reviewed', 'dismissed')))
             ORDER BY a.id DESC LIMIT $3"
        );
        let query = sqlx::query_as(sql).bind(accession).bind(before).bind(limit).bind(entries);
        query.fetch_all(&self.pool).await
    }

    /// The act's decisions on access, each with the first and last position that it covers.
    pub async fn rules_of(
        &self,
        act: ActId,
        version: VersionId,
    ) -> Result<Vec<(Position, Position, Json<Rule>)>> {
        let query = sqlx::query_as(
            "SELECT e.position, e.last, d.decision -> 'value' FROM live_decisions d
             JOIN entries e ON (e.id, e.version) = (d.entry, $2) WHERE d.act = $1 AND d.topic = 'access'",
        );
        query.bind(act).bind(version).fetch_all(&self.pool).await
    }

    /// Each entry's own standing rule.
    pub async fn own_rules(&self, accession: AccessionId) -> Result<HashMap<EntryId, Rule>> {
        rules(&mut *self.pool.acquire().await?, accession).await
    }

    /// The standing decisions on access and inclusion of `entries`.
    pub async fn standing_on(
        &self,
        accession: AccessionId,
        entries: &[EntryId],
    ) -> Result<Vec<(EntryId, Decision)>> {
        let query = sqlx::query_as(
            "SELECT DISTINCT ON (topic, entry) entry, decision FROM live_decisions
             WHERE accession = $1 AND topic IN ('access', 'inclusion') AND entry = ANY($2)
             ORDER BY topic, entry, id DESC",
        );
        let rows = query.bind(accession).bind(entries).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(entry, Json(decision))| (entry, decision)).collect())
    }
}
