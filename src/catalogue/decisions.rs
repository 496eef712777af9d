//! The `decisions` table: what each act decided on each entry. It is append-only. To add to it, use
//! `decision_log`; for what is in force, `decisions_in_force`.

use std::{collections::HashMap, ops::RangeInclusive};

use chrono::NaiveDate;
use sqlx::{FromRow, PgConnection, PgPool};

use super::{acts::ActId, error::Result, sanitise::to_json};
use crate::{
    access::{Decision, PathDecision, Replaces, Schedule},
    model::{AccessionId, EntryId, Position, RawPath, Reference, VersionId},
};

const INSERT_BATCH: usize = 10_000;

#[derive(FromRow)]
pub(super) struct DecisionRow {
    path: RawPath,
    #[sqlx(json)]
    decision: Decision,
    starts: Option<NaiveDate>,
    replaces: Replaces,
    #[sqlx(rename = "cause")]
    pub source_act: Option<ActId>,
}

impl From<DecisionRow> for PathDecision {
    fn from(DecisionRow { path, decision, starts, replaces, source_act }: DecisionRow) -> Self {
        Self { path, decision, starts, replaces, source_act }
    }
}

/// Returned by `Catalogue::decisions`.
#[derive(Clone, Copy)]
pub(crate) struct DecisionTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl DecisionTable<'_> {
    /// The act's decisions on access and inclusion, each with the positions that it covers.
    pub(crate) async fn ranges_of_act(
        self,
        act: ActId,
        version: VersionId,
    ) -> Result<Vec<(RangeInclusive<Position>, Decision)>> {
        #[derive(FromRow)]
        struct RangeRow {
            position: Position,
            last: Position,
            #[sqlx(json)]
            decision: Decision,
        }
        let query = sqlx::query_as(
            "SELECT e.position, e.last, d.decision FROM live_decisions d
             JOIN entries e ON (e.id, e.version) = (d.entry, $2)
             WHERE d.act = $1 AND d.topic IN ('access', 'inclusion')",
        );
        let rows: Vec<RangeRow> = query.bind(act).bind(version).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.position..=row.last, row.decision)).collect())
    }

    /// The act's decisions on access and inclusion, without those carried to other paths.
    pub(crate) async fn restrictions_of_act(self, act: ActId) -> Result<Vec<PathDecision>> {
        let sql = "SELECT * FROM decisions WHERE act = $1 AND cause IS NULL AND topic IN ('access', 'inclusion')";
        let rows: Vec<DecisionRow> = sqlx::query_as(sql).bind(act).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(PathDecision::from).collect())
    }

    /// The paths that an act affects: up to `limit`, after the first `skip`.
    pub(crate) async fn paths_of_act(
        self,
        act: ActId,
        skip: i64,
        limit: i64,
    ) -> Result<Vec<RawPath>> {
        let sql = "SELECT path FROM decisions WHERE act = $1 GROUP BY path ORDER BY min(id) OFFSET $2 LIMIT $3";
        sqlx::query_scalar(sql).bind(act).bind(skip).bind(limit).fetch_all(self.pool).await
    }

    /// The reviews and dismissals in acts after `seen` that apply to the bytes in `version`.
    pub(crate) async fn review_marks(
        self,
        accession: AccessionId,
        version: VersionId,
        seen: ActId,
    ) -> Result<Vec<(Position, Decision)>> {
        #[derive(FromRow)]
        struct MarkRow {
            position: Position,
            #[sqlx(json)]
            decision: Decision,
        }
        let query = sqlx::query_as(
            "SELECT e.position, d.decision FROM live_decisions d JOIN entries e ON (e.id, e.version) = (d.entry, $2)
             WHERE d.accession = $1 AND d.act > $3 AND d.topic IN ('reviewed', 'dismissed')
               AND coalesce(d.decision #>> '{value,sha256}', d.decision ->> 'value') = encode(e.sha256, 'hex')",
        );
        let rows: Vec<MarkRow> =
            query.bind(accession).bind(version).bind(seen).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.position, row.decision)).collect())
    }
}

pub(super) async fn insert(
    tx: &mut PgConnection,
    act: ActId,
    reference: &Reference,
    decisions: &[PathDecision],
) -> Result<()> {
    for batch in decisions.chunks(INSERT_BATCH) {
        sqlx::query(
            "INSERT INTO decisions (act, accession, entry, path, decision, starts, replaces, cause)
             SELECT $1, (SELECT accession FROM acts WHERE id = $1), *
             FROM unnest($2, $3, $4::text[]::jsonb[], $5, $6, $7)",
        )
        .bind(act)
        .bind(batch.iter().map(|it| EntryId::new(reference, &it.path)).collect::<Vec<_>>())
        .bind(batch.iter().map(|it| &it.path).collect::<Vec<_>>())
        .bind(batch.iter().map(|it| to_json(&it.decision)).collect::<Result<Vec<_>>>()?)
        .bind(batch.iter().map(|it| it.starts).collect::<Vec<_>>())
        .bind(batch.iter().map(|it| it.replaces).collect::<Vec<_>>())
        .bind(batch.iter().map(|it| it.source_act).collect::<Vec<_>>())
        .execute(&mut *tx)
        .await?;
    }
    Ok(())
}

/// What a transfer last stated for each path, whether or not staff have overruled it since.
pub(super) async fn stated_by_transfers(
    tx: &mut PgConnection,
    accession: AccessionId,
) -> Result<HashMap<RawPath, Schedule>> {
    #[derive(FromRow)]
    struct StatedRow {
        act: ActId,
        #[sqlx(flatten)]
        decision: DecisionRow,
    }
    let query = sqlx::query_as(
        "SELECT d.* FROM decisions d JOIN acts a ON a.id = d.act WHERE d.accession = $1
           AND d.topic = 'access' AND a.origin = 'transfer' AND d.cause IS NULL ORDER BY d.id",
    );
    let mut stated: HashMap<RawPath, (ActId, Schedule)> = HashMap::new();
    for StatedRow { act, decision } in query.bind(accession).fetch_all(tx).await? {
        let decision = PathDecision::from(decision);
        let (last_act, schedule) = stated.entry(decision.path.clone()).or_default();
        if *last_act != act {
            *last_act = act;
            *schedule = Schedule::default();
        }
        schedule.extend(decision.period());
    }
    Ok(stated.into_iter().map(|(path, (_, schedule))| (path, schedule)).collect())
}
