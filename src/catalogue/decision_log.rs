//! Appends acts with their decisions to an accession's log, and undoes them.
//!
//! Acts on one accession take turns under its log lock. The clock's row, which every change to
//! every accession waits for, is locked only for the last few statements.

use std::collections::HashMap;

use sqlx::{FromRow, Postgres, Transaction};

use super::{
    Catalogue, accessions,
    activities::record_activity,
    acts,
    acts::{Act, ActId},
    clock::commit_and_wait_for_lease,
    decisions, decisions_in_force,
    decisions_in_force::LogQuery,
    error::Result,
    log_lock::lock_log,
    moved_files,
};
use crate::{
    access::{AccessionDecisions, Decision, PathDecision},
    model::{Accession, AccessionId, Digest, EntryId, RawPath, VersionId},
};

/// Returned by `Catalogue::decision_log`.
#[derive(Clone, Copy)]
pub(crate) struct DecisionLogReader<'a> {
    pub(super) catalogue: &'a Catalogue,
}

impl DecisionLogReader<'_> {
    /// Takes the log lock. `accession` is as the caller saw it.
    pub(crate) async fn begin_act(self, accession: &Accession) -> Result<ActWriter> {
        let mut tx = self.catalogue.pool.begin().await?;
        lock_log(&mut tx, accession.id).await?;
        let current = accessions::load(&mut tx, accession.id).await?;
        Ok(ActWriter {
            tx,
            accession: current,
            seen_version: accession.latest,
            form: None,
            skipped: 0,
        })
    }

    /// Records `decisions` as one act. When this returns, every server obeys them.
    pub(crate) async fn decide(
        self,
        accession: &Accession,
        act: Act<'_>,
        decisions: &[(RawPath, Decision)],
    ) -> Result<ActId> {
        let decisions =
            decisions.iter().cloned().map(|(path, decision)| PathDecision::new(path, decision));
        self.begin_act(accession).await?.commit(act, &decisions.collect::<Vec<_>>()).await
    }

    /// Reverts the decisions of `undone`. `None` if that is not an act of this accession with
    /// decisions, or is undone already.
    pub(crate) async fn undo(
        self,
        accession: AccessionId,
        act: Act<'_>,
        undone: ActId,
    ) -> Result<Option<ActId>> {
        match self.catalogue.accessions().by_id(accession).await? {
            Some(accession) => self.begin_act(&accession).await?.undo(act, undone).await,
            None => Ok(None),
        }
    }
}

/// A transaction with the exclusive right to add an act to one accession. What it reads stays
/// true until it commits.
pub(crate) struct ActWriter {
    tx: Transaction<'static, Postgres>,
    /// As read under the lock.
    accession: Accession,
    /// The version in which the caller found its paths.
    seen_version: VersionId,
    /// A hash of the form that requests the act.
    pub form: Option<Digest>,
    /// How many of the selected entries the act skips.
    pub skipped: u64,
}

impl ActWriter {
    pub async fn decisions_in_force(&mut self, query: LogQuery<'_>) -> Result<AccessionDecisions> {
        decisions_in_force::load(&mut *self.tx, self.accession.id, query).await
    }

    pub async fn newest_act(&mut self) -> Result<ActId> {
        acts::newest(&mut *self.tx, self.accession.id).await
    }

    /// The newest act, if the same form made it: the request is then a repeat.
    pub async fn repeated_act(&mut self) -> Result<Option<ActId>> {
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
        #[derive(FromRow)]
        struct ActorRow {
            entry: EntryId,
            actor: String,
        }
        let query = sqlx::query_as(
            "SELECT d.entry, a.actor FROM acts a JOIN decisions d ON d.act = coalesce(a.undoes, a.id)
             WHERE a.accession = $1 AND a.id > $2 AND d.entry = ANY($3)
               AND d.topic IN ('access', 'inclusion', 'description') ORDER BY a.id",
        );
        let query = query.bind(self.accession.id).bind(seen).bind(entries);
        let rows: Vec<ActorRow> = query.fetch_all(&mut *self.tx).await?;
        Ok(rows.into_iter().map(|row| (row.entry, row.actor)).collect())
    }

    /// When this returns, every server obeys `decisions`.
    pub async fn commit(mut self, act: Act<'_>, decisions: &[PathDecision]) -> Result<ActId> {
        let id = self.insert_act(act, None).await?;
        decisions::insert(&mut self.tx, id, &self.accession.reference, decisions).await?;
        let is_review_mark = |decision: &PathDecision| {
            matches!(decision.decision, Decision::Reviewed(_) | Decision::Dismissed { .. })
        };
        if decisions.iter().all(is_review_mark) {
            self.tx.commit().await?;
            return Ok(id);
        }
        moved_files::extend_to_other_versions(
            &mut self.tx,
            &self.accession,
            self.seen_version,
            id,
            decisions,
        )
        .await?;
        record_activity(&mut self.tx, self.accession.id).await?;
        commit_and_wait_for_lease(self.tx).await.map(|()| id)
    }

    /// `None` if `undone` is not an act of this accession that can be undone.
    pub async fn undo(mut self, act: Act<'_>, undone: ActId) -> Result<Option<ActId>> {
        let query = sqlx::query_scalar(
            "SELECT version FROM acts a WHERE id = $1 AND accession = $2 AND undoes IS NULL
               AND NOT EXISTS (SELECT FROM acts WHERE undoes = a.id)",
        );
        let query = query.bind(undone).bind(self.accession.id);
        let Some(act_version) = query.fetch_optional(&mut *self.tx).await? else { return Ok(None) };
        let sql = "SELECT entry FROM decisions WHERE act = $1 AND topic IN ('access', 'inclusion')";
        let entries: Vec<EntryId> =
            sqlx::query_scalar(sql).bind(undone).fetch_all(&mut *self.tx).await?;

        let before = self.decisions_in_force(LogQuery::ACCESS.on(&entries)).await?;
        let id = self.insert_act(act, Some(undone)).await?;
        // What the act had replaced applies again, also at the paths that its files have moved to.
        let restored = self
            .decisions_in_force(LogQuery::ACCESS.on(&entries))
            .await?
            .restrictions_missing_from(&before);
        moved_files::extend_to_other_versions(
            &mut self.tx,
            &self.accession,
            act_version,
            id,
            &restored,
        )
        .await?;
        record_activity(&mut self.tx, self.accession.id).await?;
        commit_and_wait_for_lease(self.tx).await.map(|()| Some(id))
    }

    async fn insert_act(&mut self, act: Act<'_>, undoes: Option<ActId>) -> Result<ActId> {
        let id = acts::insert(&mut self.tx, self.accession.id, act).await?;
        let query =
            sqlx::query("UPDATE acts SET (undoes, form, skipped) = ($2, $3, $4) WHERE id = $1");
        let query = query.bind(id).bind(undoes).bind(self.form).bind(self.skipped.cast_signed());
        query.execute(&mut *self.tx).await.map(|_| id)
    }
}
