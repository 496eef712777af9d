//! Records decisions, and reads those that stand.

use std::collections::HashMap;

use chrono::{NaiveDate, Utc};
use sqlx::{PgConnection, types::Json};

use super::{
    Catalogue, Result,
    accessions::{announce, settle, touch},
    carry,
    copy::{to_json, without_nul},
};
use crate::{
    access::{Decision, Level, Rule},
    model::{Accession, AccessionId, EntryId, Problem, ProblemKind, RawPath, Reference, terms},
};

pub type ActId = i64;

terms! {
    pub enum Origin {
        Staff = "staff",
        /// The transfer's own metadata.
        Transfer = "transfer",
        /// A restriction that followed its file to a new path.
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

impl Catalogue {
    /// Records `decisions` as one act. When this returns, every server obeys them.
    pub async fn decide(
        &self,
        accession: &Accession,
        act: Act<'_>,
        decisions: &[(RawPath, Decision)],
    ) -> Result<ActId> {
        let mut change = self.pool.begin().await?;
        let is_public = decisions.iter().any(|(_, decision)| {
            !matches!(decision, Decision::Reviewed(_) | Decision::Dismissed { .. })
        });
        // First, so that an ingest that ends now is either seen here or sees these decisions.
        if is_public {
            touch(&mut change, accession.id).await?;
        }
        let id = begin_act(&mut change, accession.id, act, None).await?;
        record(&mut change, id, &accession.reference, decisions).await?;
        if is_public {
            carry::across_versions(&mut change, accession, id).await?;
            announce(&mut change, accession.id).await?;
        }
        settle(change).await?;
        Ok(id)
    }

    /// Takes back the decisions of `undone`. `None` if that is not an act of this accession with
    /// decisions, or is undone already.
    pub async fn undo(
        &self,
        accession: AccessionId,
        act: Act<'_>,
        undone: ActId,
    ) -> Result<Option<ActId>> {
        let mut change = self.pool.begin().await?;
        touch(&mut change, accession).await?;
        let sql = "SELECT EXISTS (SELECT FROM live_decisions WHERE act = $1 AND accession = $2)";
        let query = sqlx::query_scalar(sql).bind(undone).bind(accession);
        let stands: bool = query.fetch_one(&mut *change).await?;
        if !stands {
            return Ok(None);
        }
        let id = begin_act(&mut change, accession, act, Some(undone)).await?;
        announce(&mut change, accession).await?;
        settle(change).await?;
        Ok(Some(id))
    }
}

pub(super) async fn begin_act(
    change: &mut PgConnection,
    accession: AccessionId,
    act: Act<'_>,
    undoes: Option<ActId>,
) -> Result<ActId> {
    sqlx::query_scalar(
        "INSERT INTO acts (accession, actor, origin, reason, undoes) VALUES ($1, $2, $3, $4, $5) RETURNING id",
    )
    .bind(accession)
    .bind(act.actor)
    .bind(act.origin)
    .bind(act.reason.map(without_nul))
    .bind(undoes)
    .fetch_one(change)
    .await
}

pub(super) async fn record(
    change: &mut PgConnection,
    act: ActId,
    reference: &Reference,
    decisions: &[(RawPath, Decision)],
) -> Result<()> {
    for batch in decisions.chunks(10_000) {
        sqlx::query(
            "INSERT INTO decisions (act, accession, entry, path, decision)
             SELECT $1, (SELECT accession FROM acts WHERE id = $1), * FROM unnest($2, $3, $4::text[]::jsonb[])",
        )
        .bind(act)
        .bind(batch.iter().map(|(path, _)| EntryId::new(reference, path)).collect::<Vec<_>>())
        .bind(batch.iter().map(|(path, _)| path).collect::<Vec<_>>())
        .bind(batch.iter().map(|(_, decision)| to_json(decision)).collect::<Result<Vec<_>>>()?)
        .execute(&mut *change)
        .await?;
    }
    Ok(())
}

/// The standing decisions on access and inclusion of the accession `$1`, as a subquery.
macro_rules! standing {
    () => {
        "(SELECT DISTINCT ON (topic, entry) * FROM live_decisions
          WHERE accession = $1 AND topic IN ('access', 'inclusion') ORDER BY topic, entry, id DESC)"
    };
}
pub(super) use standing;

/// Each entry's own standing rule.
pub(super) async fn rules(
    change: &mut PgConnection,
    accession: AccessionId,
) -> Result<HashMap<EntryId, Rule>> {
    let sql = concat!(
        "SELECT entry, decision -> 'value' FROM ",
        standing!(),
        " d WHERE topic = 'access'"
    );
    let rows: Vec<(EntryId, Json<Rule>)> =
        sqlx::query_as(sql).bind(accession).fetch_all(change).await?;
    Ok(rows.into_iter().map(|(entry, Json(rule))| (entry, rule)).collect())
}

/// Records the rules that a transfer brings, each once, so that staff can overrule it for good.
/// A rule never loosens the one that stands: it would act on the published version at once,
/// before anybody had seen the new one. Returns a warning for each that was set aside.
pub(super) async fn adopt(
    change: &mut PgConnection,
    accession: AccessionId,
    reference: &Reference,
    brought: &[(RawPath, Rule)],
) -> Result<Vec<Problem>> {
    if brought.is_empty() {
        return Ok(Vec::new());
    }
    let earlier: Vec<(EntryId, Json<Rule>)> = sqlx::query_as(
        "SELECT d.entry, d.decision -> 'value' FROM decisions d JOIN acts a ON a.id = d.act
         WHERE d.accession = $1 AND d.topic = 'access' AND a.origin = 'transfer' ORDER BY d.id",
    )
    .bind(accession)
    .fetch_all(&mut *change)
    .await?;
    let earlier: HashMap<EntryId, Json<Rule>> = earlier.into_iter().collect();
    let mut standing = rules(change, accession).await?;

    let (mut adopted, mut warnings) = (Vec::new(), Vec::new());
    let today = Utc::now().date_naive();
    let strictness = |rule: &Rule| (rule.level_on(today), rule.until.unwrap_or(NaiveDate::MAX));
    for (path, rule) in brought {
        let id = EntryId::new(reference, path);
        match standing.get(&id).filter(|old| old.level_on(today) != Level::Open) {
            _ if earlier.get(&id).is_some_and(|earlier| earlier.0 == *rule) => {}
            None if rule.level == Level::Open => {}
            Some(old) if strictness(rule) < strictness(old) => {
                let message = format!(
                    "stays {}: a transfer cannot loosen access; `fonds access` can",
                    old.level
                );
                warnings.push(Problem::new(path, ProblemKind::Warning, message));
            }
            _ => {
                standing.insert(id, rule.clone());
                adopted.push((path.clone(), Decision::Access(rule.clone())));
            }
        }
    }
    if !adopted.is_empty() {
        let act = Act {
            actor: "ingest",
            origin: Origin::Transfer,
            reason: Some("From the transfer's metadata"),
        };
        let act = begin_act(change, accession, act, None).await?;
        record(change, act, reference, &adopted).await?;
        announce(change, accession).await?;
    }
    Ok(warnings)
}
