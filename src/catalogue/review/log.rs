//! Reads the log of decisions: who did what, when and why.

use std::{collections::HashMap, ops::RangeInclusive};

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

impl Catalogue {
    /// Up to `limit` acts before `before`, newest first.
    pub async fn acts(
        &self,
        accession: AccessionId,
        before: ActId,
        limit: i64,
    ) -> Result<Vec<Logged>> {
        let query = sqlx::query_as(
            "SELECT a.*, (SELECT actor FROM acts WHERE undoes = a.id) AS undone_by, every.*, one.*
             FROM (SELECT * FROM acts WHERE accession = $1 AND id < $2 ORDER BY id DESC LIMIT $3) a,
             LATERAL (SELECT count(DISTINCT entry) AS entries, min(id) AS first, count(DISTINCT CASE
                          WHEN topic IN ('access', 'inclusion') THEN decision::text ELSE topic END) > 1 AS is_mixed
                      FROM decisions WHERE act = coalesce(a.undoes, a.id)) every,
             LATERAL (SELECT entry, path, decision FROM decisions WHERE id = every.first) one
             ORDER BY a.id DESC",
        );
        query.bind(accession).bind(before).bind(limit).fetch_all(&self.pool).await
    }

    /// The last `limit` decisions on one entry. An act may bear on a million, so `entries` is
    /// counted only up to 2.
    pub async fn acts_on(
        &self,
        accession: AccessionId,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<Logged>> {
        let query = sqlx::query_as(
            "SELECT a.*, (SELECT actor FROM acts WHERE undoes = a.id) AS undone_by, false AS is_mixed,
                    1::bigint + EXISTS (SELECT FROM decisions WHERE act = a.id AND entry <> $2)::integer AS entries,
                    d.entry, d.path, d.decision
             FROM decisions d JOIN acts a ON a.id = d.act WHERE d.accession = $1 AND d.entry = $2
               AND d.topic IN ('access', 'inclusion', 'description', 'reviewed', 'dismissed')
             ORDER BY d.act DESC, d.topic LIMIT $3",
        );
        query.bind(accession).bind(entry).bind(limit).fetch_all(&self.pool).await
    }

    /// The act's decisions on access and inclusion, each with the positions that it covers.
    pub async fn decisions_of(
        &self,
        act: ActId,
        version: VersionId,
    ) -> Result<Vec<(RangeInclusive<Position>, Decision)>> {
        let query = sqlx::query_as(
            "SELECT e.position, e.last, d.decision FROM live_decisions d
             JOIN entries e ON (e.id, e.version) = (d.entry, $2)
             WHERE d.act = $1 AND d.topic IN ('access', 'inclusion')",
        );
        let rows = query.bind(act).bind(version).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(first, last, Json(decision))| (first..=last, decision)).collect())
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
