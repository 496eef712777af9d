//! Records acts and their decisions.
//!
//! Acts on one accession take turns under its own lock. The clock's row, which every change to
//! every accession waits for, is taken only for the last few statements.

use std::collections::HashMap;

use sqlx::{FromRow, PgConnection, PgExecutor, Postgres, Transaction};

use super::{
    Catalogue, LogQuery, Result,
    accessions::{
        announce, settle, {self},
    },
    carry,
    copy::{to_json, without_nul},
    locks::key,
    standings::{
        DecisionRow, {self},
    },
};
use crate::{
    access::{Decided, Decision, Schedule, Standings},
    model::{Accession, AccessionId, Digest, EntryId, RawPath, Reference, VersionId, terms},
};

pub type ActId = i64;

terms! {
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

/// The sole right to add an act to one accession. What it reads stays true until it commits.
pub(crate) struct ActWriter {
    tx: Transaction<'static, Postgres>,
    /// As it is now.
    accession: Accession,
    /// The version in which the caller found its paths.
    seen: VersionId,
    /// A hash of the form that asks for the act.
    pub form: Option<Digest>,
    /// How many entries the act was meant for and leaves alone.
    pub skipped: u64,
}

impl Catalogue {
    /// `accession` is as the caller saw it.
    pub(crate) async fn act_writer(&self, accession: &Accession) -> Result<ActWriter> {
        let mut tx = self.pool.begin().await?;
        lock_log(&mut tx, accession.id).await?;
        let now = accessions::read(&mut tx, accession.id).await?;
        Ok(ActWriter { tx, accession: now, seen: accession.latest, form: None, skipped: 0 })
    }

    /// Records `decisions` as one act. When this returns, every server obeys them.
    pub async fn decide(
        &self,
        accession: &Accession,
        act: Act<'_>,
        decisions: &[(RawPath, Decision)],
    ) -> Result<ActId> {
        let decisions =
            decisions.iter().cloned().map(|(path, decision)| Decided::new(path, decision));
        self.act_writer(accession).await?.commit(act, &decisions.collect::<Vec<_>>()).await
    }

    /// Takes back the decisions of `undone`. `None` if that is not an act of this accession with
    /// decisions, or is undone already.
    pub async fn undo(
        &self,
        accession: AccessionId,
        act: Act<'_>,
        undone: ActId,
    ) -> Result<Option<ActId>> {
        match self.accession_by_id(accession).await? {
            Some(accession) => self.act_writer(&accession).await?.undo(act, undone).await,
            None => Ok(None),
        }
    }

    /// The accession's newest act, or 0. Every act that is committed later has a higher id.
    pub(crate) async fn newest_act(&self, accession: AccessionId) -> Result<ActId> {
        newest_act(&self.pool, accession).await
    }
}

impl ActWriter {
    pub async fn standings(&mut self, query: LogQuery<'_>) -> Result<Standings> {
        standings::load(&mut *self.tx, self.accession.id, query).await
    }

    pub async fn newest(&mut self) -> Result<ActId> {
        newest_act(&mut *self.tx, self.accession.id).await
    }

    /// The newest act, if this very form made it.
    pub async fn repeated(&mut self) -> Result<Option<ActId>> {
        let query = sqlx::query_scalar(
            "SELECT id FROM (SELECT id, form FROM acts WHERE accession = $1 ORDER BY id DESC LIMIT 1) a
             WHERE form = $2",
        );
        query.bind(self.accession.id).bind(self.form).fetch_optional(&mut *self.tx).await
    }

    /// Who last decided on each of `entries`, or undid a decision on it, after the act `seen`.
    pub async fn actors_since(
        &mut self,
        seen: ActId,
        entries: &[EntryId],
    ) -> Result<HashMap<EntryId, String>> {
        let query = sqlx::query_as(
            "SELECT d.entry, a.actor FROM acts a JOIN decisions d ON d.act = coalesce(a.undoes, a.id)
             WHERE a.accession = $1 AND a.id > $2 AND d.entry = ANY($3)
               AND d.topic IN ('access', 'inclusion', 'description') ORDER BY a.id",
        );
        let query = query.bind(self.accession.id).bind(seen).bind(entries);
        Ok(query.fetch_all(&mut *self.tx).await?.into_iter().collect())
    }

    /// When this returns, every server obeys `decisions`.
    pub async fn commit(mut self, act: Act<'_>, decisions: &[Decided]) -> Result<ActId> {
        let id = self.insert_act(act, None).await?;
        record(&mut self.tx, id, &self.accession.reference, decisions).await?;
        let is_mark = |it: &Decided| {
            matches!(it.decision, Decision::Reviewed(_) | Decision::Dismissed { .. })
        };
        if decisions.iter().all(is_mark) {
            self.tx.commit().await?;
            return Ok(id);
        }
        carry::to_other_versions(&mut self.tx, &self.accession, self.seen, id, decisions).await?;
        announce(&mut self.tx, self.accession.id).await?;
        settle(self.tx).await.map(|()| id)
    }

    /// `None` if `undone` is no act of this accession that can be taken back.
    pub async fn undo(mut self, act: Act<'_>, undone: ActId) -> Result<Option<ActId>> {
        let query = sqlx::query_scalar(
            "SELECT version FROM acts a WHERE id = $1 AND accession = $2 AND undoes IS NULL
               AND NOT EXISTS (SELECT FROM acts WHERE undoes = a.id)",
        );
        let query = query.bind(undone).bind(self.accession.id);
        let Some(made_in) = query.fetch_optional(&mut *self.tx).await? else { return Ok(None) };
        let sql = "SELECT entry FROM decisions WHERE act = $1 AND topic IN ('access', 'inclusion')";
        let entries: Vec<EntryId> =
            sqlx::query_scalar(sql).bind(undone).fetch_all(&mut *self.tx).await?;

        let before = self.standings(LogQuery::ACCESS.on(&entries)).await?;
        let id = self.insert_act(act, Some(undone)).await?;
        // What the act had replaced holds again, also where its files have gone since.
        let revived =
            self.standings(LogQuery::ACCESS.on(&entries)).await?.restrictions_beyond(&before);
        carry::to_other_versions(&mut self.tx, &self.accession, made_in, id, &revived).await?;
        announce(&mut self.tx, self.accession.id).await?;
        settle(self.tx).await.map(|()| Some(id))
    }

    async fn insert_act(&mut self, act: Act<'_>, undoes: Option<ActId>) -> Result<ActId> {
        let id = insert_act(&mut self.tx, self.accession.id, act).await?;
        let query =
            sqlx::query("UPDATE acts SET (undoes, form, skipped) = ($2, $3, $4) WHERE id = $1");
        let query = query.bind(id).bind(undoes).bind(self.form).bind(self.skipped.cast_signed());
        query.execute(&mut *self.tx).await.map(|_| id)
    }
}

/// Held until the transaction ends. Take it before the clock's row, never after.
pub(super) async fn lock_log(tx: &mut PgConnection, accession: AccessionId) -> Result<()> {
    let query =
        sqlx::query("SELECT pg_advisory_xact_lock($1)").bind(key(&format!("log {}", accession.0)));
    query.execute(tx).await.map(drop)
}

/// Lets long work read an accession's decisions without making staff wait for it. The work is
/// done again if they decided meanwhile, and only its last attempt holds the lock throughout.
pub(super) struct LogSnapshot {
    accession: AccessionId,
    newest: ActId,
}

impl LogSnapshot {
    const UNLOCKED_ATTEMPTS: u32 = 3;

    pub async fn take(tx: &mut PgConnection, accession: AccessionId, attempt: u32) -> Result<Self> {
        if attempt > Self::UNLOCKED_ATTEMPTS {
            lock_log(tx, accession).await?;
        }
        Ok(Self { accession, newest: newest_by_staff(tx, accession).await? })
    }

    /// Takes the lock, and says whether what was read is still true.
    pub async fn lock(self, tx: &mut PgConnection) -> Result<bool> {
        lock_log(tx, self.accession).await?;
        Ok(newest_by_staff(tx, self.accession).await? == self.newest)
    }
}

pub(super) async fn newest_act(on: impl PgExecutor<'_>, accession: AccessionId) -> Result<ActId> {
    let sql = "SELECT coalesce(max(id), 0) FROM acts WHERE accession = $1";
    sqlx::query_scalar(sql).bind(accession).fetch_one(on).await
}

async fn newest_by_staff(on: impl PgExecutor<'_>, accession: AccessionId) -> Result<ActId> {
    let sql = "SELECT coalesce(max(id), 0) FROM acts WHERE accession = $1 AND origin = 'staff'";
    sqlx::query_scalar(sql).bind(accession).fetch_one(on).await
}

pub(super) async fn insert_act(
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

pub(super) async fn record(
    tx: &mut PgConnection,
    act: ActId,
    reference: &Reference,
    decisions: &[Decided],
) -> Result<()> {
    for batch in decisions.chunks(10_000) {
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
        .bind(batch.iter().map(|it| it.cause).collect::<Vec<_>>())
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
    struct Stated {
        act: ActId,
        #[sqlx(flatten)]
        decided: DecisionRow,
    }
    let query = sqlx::query_as(
        "SELECT d.* FROM decisions d JOIN acts a ON a.id = d.act WHERE d.accession = $1
           AND d.topic = 'access' AND a.origin = 'transfer' AND d.cause IS NULL ORDER BY d.id",
    );
    let mut stated: HashMap<RawPath, (ActId, Schedule)> = HashMap::new();
    for Stated { act, decided } in query.bind(accession).fetch_all(tx).await? {
        let decided = Decided::from(decided);
        let last = stated.entry(decided.path.clone()).or_default();
        if last.0 != act {
            *last = (act, Schedule::default());
        }
        last.1.extend(decided.period());
    }
    Ok(stated.into_iter().map(|(path, (_, schedule))| (path, schedule)).collect())
}
