//! Publishes a version through the gate, and withdraws it.

use chrono::NaiveDate;

use super::{
    Catalogue, accessions,
    accessions::{is_on_hold, set_published},
    clock::{commit_and_wait_for_lease, lock_clock},
    error::{Error, Result},
    events,
    events::NewEvent,
    gate,
    log_lock::LogSnapshot,
    versions,
};
use crate::{
    access::gate::{Acceptance, Concern},
    model::{
        AccessionId, EventKind, EventOutcome, Problem, ProblemKind, RawPath, Version, VersionId,
        pluralize,
    },
};

pub(crate) struct PublishParams<'a> {
    pub accession: AccessionId,
    pub version: &'a Version,
    pub agent: &'a str,
    /// Whether it ends a hold.
    pub lifts_hold: bool,
    pub accept: &'a Acceptance,
    /// Why those concerns are accepted.
    pub reason: Option<&'a str>,
    /// From [`gate::PublishingGate::trusted_day`].
    pub day: NaiveDate,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum PublishAttempt {
    Published,
    /// The accession is on hold, and the request does not lift that.
    Held,
    /// The version was pruned meanwhile.
    Pruned,
    /// The gate raised these concerns.
    Stopped(Vec<Concern>),
}

impl PublishAttempt {
    pub const ON_HOLD: &str =
        "is on hold, so only staff can publish it, with `fonds publish` or on its page";
}

/// Returned by `Catalogue::publishing`.
#[derive(Clone, Copy)]
pub(crate) struct PublishedVersions<'a> {
    pub(super) catalogue: &'a Catalogue,
}

impl PublishedVersions<'_> {
    /// Concerns that `params` accepts stay accepted even if others stop the version. Retries if
    /// staff decide something, or the accession's versions change, while the gate is evaluated.
    pub(crate) async fn publish(self, params: &PublishParams<'_>) -> Result<PublishAttempt> {
        let mut attempt = 0;
        loop {
            attempt += 1;
            let mut tx = self.catalogue.pool.begin().await?;
            let snapshot = LogSnapshot::take(&mut tx, params.accession, attempt).await?;
            let accession = accessions::load(&mut tx, params.accession).await?;
            if accession.published == Some(params.version.id) {
                return Ok(PublishAttempt::Published);
            }
            let report = gate::evaluate(&mut tx, &accession, params.version.id, params.day).await?;
            let (accepted, raised) = params.accept.split(report.raised);
            let event = |kind, outcome| NewEvent {
                reference: &accession.reference,
                kind,
                agent: params.agent,
                outcome,
                version: Some(params.version.number),
            };
            let reason = params
                .reason
                .map(|reason| format!(". Accepted because: {reason}"))
                .unwrap_or_default();
            let details: Vec<_> =
                accepted.iter().map(|it| format!("{}{reason}", it.to_problem())).collect();
            let accepted_ids = accepted.iter().map(|it| it.id.clone()).collect();
            gate::mark_settled(&mut tx, accession.id, accepted_ids).await?;
            events::insert(&mut *tx, event(EventKind::Accept, EventOutcome::Success), &details)
                .await?;

            let is_current = snapshot.lock_and_validate(&mut tx).await?;
            lock_clock(&mut tx).await?;
            if versions::is_pruned(&mut tx, params.version.id).await? {
                return Ok(PublishAttempt::Pruned);
            }
            let locked = accessions::load(&mut tx, params.accession).await?;
            if !is_current
                || (locked.latest, locked.published) != (accession.latest, accession.published)
            {
                continue;
            }
            let (result, detail) = match raised.first() {
                _ if !params.lifts_hold && is_on_hold(&mut tx, accession.id).await? => {
                    (PublishAttempt::Held, "the accession is on hold".to_owned())
                }
                Some(first) => {
                    let number = pluralize(raised.len() as u64, "concern", "concerns");
                    let detail = format!("the gate raised {number}: {}", first.to_problem());
                    (PublishAttempt::Stopped(raised), detail)
                }
                None => (PublishAttempt::Published, String::new()),
            };
            let mut outcome = EventOutcome::Refused;
            if result == PublishAttempt::Published {
                let settled_ids =
                    report.settled.into_iter().chain(accepted).map(|it| it.settled_id);
                gate::mark_settled(&mut tx, accession.id, settled_ids.collect()).await?;
                set_published(&mut tx, accession.id, Some(params.version.id)).await?;
                outcome = EventOutcome::Success;
            }
            events::insert(&mut *tx, event(EventKind::Publish, outcome), &[detail]).await?;
            return commit_and_wait_for_lease(tx).await.map(|()| result);
        }
    }

    /// For `--publish`, which accepts no concern and lifts no hold, whoever gives it. Returns the
    /// `restriction` problems that stopped `version`.
    pub(crate) async fn publish_unattended(
        self,
        accession: AccessionId,
        version: VersionId,
        agent: &str,
        day: NaiveDate,
    ) -> Result<Vec<Problem>> {
        let version = &self.catalogue.versions().by_id(version).await?.ok_or(Error::RowNotFound)?;
        let accept = &Acceptance::default();
        let params = PublishParams {
            accession,
            version,
            agent,
            lifts_hold: false,
            accept,
            reason: None,
            day,
        };
        Ok(match self.publish(&params).await? {
            PublishAttempt::Published => Vec::new(),
            // The ingest holds the lock that pruning needs.
            PublishAttempt::Pruned => return Err(Error::RowNotFound),
            PublishAttempt::Held => {
                let message = format!("the accession {}", PublishAttempt::ON_HOLD);
                vec![Problem::new(&RawPath::root(), ProblemKind::Restriction, message)]
            }
            PublishAttempt::Stopped(concerns) => concerns.iter().map(Concern::to_problem).collect(),
        })
    }

    /// Waits for no ingest and no decision. With `hold`, only staff can publish it again.
    pub(crate) async fn withdraw(self, id: AccessionId, agent: &str, hold: bool) -> Result<()> {
        let mut tx = self.catalogue.pool.begin().await?;
        lock_clock(&mut tx).await?;
        let accession = accessions::load(&mut tx, id).await?;
        let is_held = hold || is_on_hold(&mut tx, id).await?;
        let query = sqlx::query("UPDATE accessions SET held = $2 WHERE id = $1 AND held <> $2");
        let is_new_hold = query.bind(id).bind(is_held).execute(&mut *tx).await?.rows_affected() > 0;
        if accession.published.is_some() || is_new_hold {
            let query = sqlx::query_scalar("SELECT number FROM versions WHERE id = $1");
            let version = query.bind(accession.published).fetch_optional(&mut *tx).await?;
            set_published(&mut tx, id, None).await?;
            let event = NewEvent {
                reference: &accession.reference,
                kind: EventKind::Withdraw,
                agent,
                outcome: EventOutcome::Success,
                version,
            };
            let detail = if is_held { "on hold until staff publish it" } else { "" };
            events::insert(&mut *tx, event, &[detail.to_owned()]).await?;
        }
        commit_and_wait_for_lease(tx).await
    }

    /// Publishes `version`, or nothing, without consulting the gate or recording an event.
    pub(crate) async fn set_without_gate(
        self,
        id: AccessionId,
        version: Option<VersionId>,
    ) -> Result<()> {
        let mut tx = self.catalogue.pool.begin().await?;
        set_published(&mut tx, id, version).await?;
        if let Some(version) = version
            && versions::is_pruned(&mut tx, version).await?
        {
            return Err(Error::RowNotFound);
        }
        commit_and_wait_for_lease(tx).await
    }
}
