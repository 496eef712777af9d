//! Replays the log of decisions in order, to find those in force. `access` combines them.

use std::collections::HashMap;

use chrono::Utc;
use futures_util::TryStreamExt;
use sqlx::{FromRow, PgExecutor, PgPool};

use super::{acts::ActId, decisions::DecisionRow, error::Result};
use crate::{
    access::{AccessionDecisions, PathDecision, Provenance},
    model::{Accession, AccessionId, EntryId, RawPath, VersionId},
};

/// Selects the decisions to replay.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LogQuery<'a> {
    topics: &'static [&'static str],
    entries: Option<&'a [EntryId]>,
    only_roots: bool,
    as_of: ActId,
    tightens_from: VersionId,
}

impl<'a> LogQuery<'a> {
    /// Everything that affects who sees what.
    pub const ACCESS: Self = Self {
        topics: &["access", "inclusion"],
        entries: None,
        only_roots: false,
        as_of: ActId::MAX,
        tightens_from: VersionId(i32::MAX),
    };
    /// The same, but only decisions on whole accessions.
    pub const ROOTS: Self = Self { only_roots: true, ..Self::ACCESS };
    pub const ANNOTATIONS: Self =
        Self { topics: &["description", "reviewed", "dismissed"], ..Self::ACCESS };
    pub const EVERYTHING: Self = Self {
        topics: &["access", "inclusion", "description", "reviewed", "dismissed"],
        ..Self::ACCESS
    };

    /// Only decisions on `entries`.
    pub fn on(self, entries: &'a [EntryId]) -> Self {
        Self { entries: Some(entries), ..self }
    }

    /// The state just after `act`.
    pub fn as_of(self, act: ActId) -> Self {
        Self { as_of: act, ..self }
    }

    /// As if acts made in `version` and later could only add restrictions.
    pub fn only_tightening_from(self, version: VersionId) -> Self {
        Self { tightens_from: version, ..self }
    }
}

#[derive(FromRow)]
struct LogRow {
    accession: AccessionId,
    act: ActId,
    version: VersionId,
    is_staff: bool,
    #[sqlx(flatten)]
    decision: DecisionRow,
}

/// Returned by `Catalogue::decisions_in_force`.
#[derive(Clone, Copy)]
pub(crate) struct DecisionsInForce<'a> {
    pub(super) pool: &'a PgPool,
}

impl DecisionsInForce<'_> {
    pub(crate) async fn load(
        self,
        accession: AccessionId,
        query: LogQuery<'_>,
    ) -> Result<AccessionDecisions> {
        load(self.pool, accession, query).await
    }

    /// The rules and exclusions of `path` and of the folders above it, and no others.
    pub(crate) async fn load_with_ancestors(
        self,
        accession: &Accession,
        path: &RawPath,
    ) -> Result<AccessionDecisions> {
        let paths = path.ancestors().chain([path.clone()]);
        let ids: Vec<_> = paths.map(|path| EntryId::new(&accession.reference, &path)).collect();
        self.load(accession.id, LogQuery::ACCESS.on(&ids)).await
    }
}

pub(super) async fn load(
    executor: impl PgExecutor<'_>,
    accession: AccessionId,
    query: LogQuery<'_>,
) -> Result<AccessionDecisions> {
    Ok(load_many(executor, Some(&[accession]), query).await?.remove(&accession).unwrap_or_default())
}

/// Loads the decisions in force in `accessions`, or of all. Those with no matching decision are left out.
pub(super) async fn load_many(
    executor: impl PgExecutor<'_>,
    accessions: Option<&[AccessionId]>,
    query: LogQuery<'_>,
) -> Result<HashMap<AccessionId, AccessionDecisions>> {
    let mut rows = sqlx::query_as::<_, LogRow>(
        "SELECT d.accession, d.act, d.path, d.decision, d.starts, d.replaces, d.cause, a.version,
                a.origin = 'staff' AND d.cause IS NULL AS is_staff
         FROM decisions d JOIN acts a ON a.id = d.act
         WHERE ($1::integer[] IS NULL OR d.accession = ANY($1)) AND d.topic = ANY($2)
           AND ($3::bytea[] IS NULL OR d.entry = ANY($3)) AND (NOT $4 OR d.path = '') AND d.act <= $5
           AND NOT EXISTS (SELECT FROM acts WHERE undoes = d.act AND id <= $5)
           AND NOT EXISTS (SELECT FROM acts WHERE undoes = d.cause AND id <= $5)
         ORDER BY d.id",
    )
    .bind(accessions)
    .bind(query.topics)
    .bind(query.entries)
    .bind(query.only_roots)
    .bind(query.as_of)
    .fetch(executor);
    let mut all: HashMap<AccessionId, AccessionDecisions> = HashMap::new();
    while let Some(LogRow { accession, act, version, is_staff, decision }) = rows.try_next().await?
    {
        let provenance = Provenance { act: decision.source_act.unwrap_or(act), version, is_staff };
        let decision = match PathDecision::from(decision) {
            decision if version.0 < query.tightens_from.0 => Some(decision),
            decision => decision.without_lifting(),
        };
        decision
            .iter()
            .for_each(|decision| all.entry(accession).or_default().apply(decision, provenance));
    }
    Ok(all)
}

/// Those of `accessions`, or of all, that are closed or excluded as a whole today.
pub(super) async fn hidden_accessions(
    executor: impl PgExecutor<'_>,
    accessions: Option<&[AccessionId]>,
) -> Result<Vec<AccessionId>> {
    let roots = load_many(executor, accessions, LogQuery::ROOTS).await?;
    let today = Utc::now().date_naive();
    let hidden =
        roots.iter().filter(|(_, decisions)| decisions.is_hidden_on(&RawPath::root(), today));
    Ok(hidden.map(|(id, _)| *id).collect())
}
