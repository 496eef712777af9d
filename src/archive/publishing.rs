//! Publishing through the gate, and withdrawing.

use anyhow::{Result, bail, ensure};
use serde::Serialize;

use super::{Agent, Archive, Refused, Summary};
use crate::{
    access::gate::{Acceptance, Concern},
    catalogue::{PublishOrder, Verdict},
    model::{Accession, Problem, ProblemKind, Reference, Version, counted},
};

#[derive(Debug, Clone, Default)]
pub(crate) struct PublishRequest {
    /// Its number; the latest if there is none.
    pub version: Option<i32>,
    /// Although something could not be read or verified. From staff, it also accepts the
    /// transfer's rights that were not applied.
    pub incomplete: bool,
    /// See [`Acceptance::ids`].
    pub accept: Vec<String>,
    pub reason: Option<String>,
}

/// What stands between a version and the public.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub(crate) struct Gate {
    pub version: i32,
    /// Whether the accession was withdrawn until staff publish it.
    pub held: bool,
    pub concerns: Vec<Concern>,
}

/// The gate raised concerns, and nothing was published.
#[derive(Debug, Clone, thiserror::Error)]
#[error("version {version} of {reference} is not published: the gate raised {}{}",
    counted(concerns.len() as u64, "concern", "concerns"),
    concerns.first().map(|first| format!(" ({})", first.problem())).unwrap_or_default())]
pub(crate) struct Stopped {
    pub reference: Reference,
    pub version: i32,
    pub concerns: Vec<Concern>,
}

impl Archive {
    /// The version with this number, or the latest.
    pub(crate) async fn numbered_version(
        &self,
        accession: &Accession,
        number: Option<i32>,
    ) -> Result<Version> {
        let Some(number) = number else { return self.version(accession.latest).await };
        let unknown =
            || Refused::Unknown(format!("{} has no version {number}", accession.reference));
        Ok(self.catalogue.numbered_version(accession.id, number).await?.ok_or_else(unknown)?)
    }

    pub(crate) async fn gate(&self, reference: &Reference, number: Option<i32>) -> Result<Gate> {
        let accession = self.accession(reference).await?;
        let version = self.numbered_version(&accession, number).await?;
        Ok(Gate {
            version: version.number,
            held: self.catalogue.is_held(accession.id).await?,
            concerns: self.catalogue.concerns(&accession, version.id).await?,
        })
    }

    /// What makes `version` not whole, other than restrictions, which are the gate's.
    pub(crate) async fn faults(&self, version: &Version) -> Result<Vec<Problem>> {
        let mut problems = self.catalogue.crawl_problems(version.id).await?;
        problems
            .retain(|problem| problem.kind.is_grave() && problem.kind != ProblemKind::Restriction);
        Ok(problems)
    }

    /// The inner error is the gate's.
    pub(crate) async fn publish_as(
        &self,
        agent: &Agent,
        reference: &Reference,
        request: PublishRequest,
    ) -> Result<Result<Summary, Stopped>> {
        let only_staff = "only a reviewer or an admin can accept the gate's concerns";
        ensure!(agent.is_staff || request.accept.is_empty(), Refused::Forbidden(only_staff.into()));
        let accession = self.accession(reference).await?;
        let version = self.numbered_version(&accession, request.version).await?;
        if let Some(fault) = self.faults(&version).await?.first().filter(|_| !request.incomplete) {
            let advice = "mend the source and ingest it again, or publish it as incomplete";
            bail!(Refused::Conflict(format!(
                "version {} of {reference} is not whole ({fault}): {advice}",
                version.number
            )));
        }
        let order = PublishOrder {
            accession: accession.id,
            version: &version,
            agent: &agent.name,
            lifts_hold: agent.is_staff,
            accept: &Acceptance {
                ids: request.accept,
                rights: request.incomplete && agent.is_staff,
            },
            reason: request.reason.as_deref(),
            day: self.catalogue.trusted_day().await?,
        };
        match self.catalogue.publish(&order).await? {
            Verdict::Published => self.summary(reference).await.map(Ok),
            Verdict::Held => bail!(Refused::Conflict(format!("{reference} {}", Verdict::ON_HOLD))),
            Verdict::Stopped(concerns) => {
                Ok(Err(Stopped { reference: reference.clone(), version: version.number, concerns }))
            }
        }
    }

    pub(crate) async fn is_held(&self, reference: &Reference) -> Result<bool> {
        Ok(self.catalogue.is_held(self.accession(reference).await?.id).await?)
    }

    /// With `hold`, no ingest and no `ingest` token publishes it again.
    pub(crate) async fn withdraw_as(
        &self,
        agent: &Agent,
        reference: &Reference,
        hold: bool,
    ) -> Result<Summary> {
        self.catalogue.withdraw(self.accession(reference).await?.id, &agent.name, hold).await?;
        self.summary(reference).await
    }
}
