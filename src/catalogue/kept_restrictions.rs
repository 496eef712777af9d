//! What stays withheld in a version after staff lifted its rules while looking at a later one.
//! Opening a redacted file in the draft must not expose the unredacted one that is published.

use std::collections::HashMap;

use sqlx::{FromRow, PgPool};

use super::{decisions_in_force, decisions_in_force::LogQuery, error::Result};
use crate::{
    access::{AccessionDecisions, Level, PathDecision},
    model::{Accession, EntryId, RawPath, VersionId},
};

/// An entry that a later version lacks, or has with other bytes.
#[derive(FromRow)]
struct UnseenRow {
    /// The path whose rule was lifted: the entry's own, or that of a folder above it.
    lifted_path: RawPath,
    path: RawPath,
}

/// The rules and exclusions that entries of `version` keep beyond the `current` ones, because the
/// version in which they were lifted lacked those entries or had other bytes.
pub(super) async fn load(
    pool: &PgPool,
    accession: &Accession,
    version: VersionId,
    current: &AccessionDecisions,
) -> Result<Vec<PathDecision>> {
    let mut kept = Vec::new();
    if version == accession.latest {
        return Ok(kept);
    }
    let query = sqlx::query_scalar(
        "SELECT DISTINCT version FROM acts a WHERE accession = $1 AND version > $2 AND origin = 'staff'
           AND EXISTS (SELECT FROM decisions WHERE act = a.id AND topic IN ('access', 'inclusion')) ORDER BY 1",
    );
    let later: Vec<VersionId> = query.bind(accession.id).bind(version).fetch_all(pool).await?;
    for seen in later {
        let query = LogQuery::ACCESS.only_tightening_from(seen);
        let mut lifted: HashMap<RawPath, Vec<PathDecision>> = HashMap::new();
        for decision in decisions_in_force::load(pool, accession.id, query)
            .await?
            .restrictions_missing_from(current)
        {
            if decision.period().is_none_or(|period| period.level != Level::Open) {
                lifted.entry(decision.path.clone()).or_default().push(decision);
            }
        }
        if lifted.is_empty() {
            break;
        }
        // A decision on a path that the later version lacks was meant for the earlier one.
        let query = sqlx::query_as(
            "SELECT h.path AS lifted_path, e.path FROM entries h
             JOIN entries e ON e.version = $1 AND e.position BETWEEN h.position AND h.last
             WHERE h.version = $1 AND h.id = ANY($3) AND EXISTS (SELECT FROM entries WHERE (id, version) = (h.id, $2))
               AND NOT EXISTS (SELECT FROM entries WHERE (id, version) = (e.id, $2) AND sha256 IS NOT DISTINCT FROM e.sha256)",
        );
        let ids: Vec<_> =
            lifted.keys().map(|path| EntryId::new(&accession.reference, path)).collect();
        let unseen: Vec<UnseenRow> =
            query.bind(version).bind(seen).bind(ids).fetch_all(pool).await?;
        for UnseenRow { lifted_path, path } in unseen {
            let rules = lifted.get(&lifted_path).into_iter().flatten();
            kept.extend(rules.map(|rule| PathDecision { path: path.clone(), ..rule.clone() }));
        }
    }
    Ok(kept)
}
