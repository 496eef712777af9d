//! Publishes a version through the gate, and withdraws an accession. The gate's rules are in
//! `access::gate`.

use std::sync::Arc;

use serde::Serialize;

use super::{
    accessions::{AccessionSummary, Accessions},
    error::{RequestError, Result, ensure},
    events::Agent,
};
use crate::{
    access::gate::{Acceptance, Concern},
    catalogue::{Catalogue, PublishAttempt, PublishParams},
    model::{Problem, ProblemKind, Reference, Version, pluralize},
};

#[derive(Debug, Clone, Default)]
pub(crate) struct PublishRequest {
    /// The version's number; the latest if there is none.
    pub version: Option<i32>,
    /// Publish although something could not be read or verified. From staff, this also accepts the
    /// transfer's rights that were not applied.
    pub incomplete: bool,
    /// See [`Acceptance::ids`].
    pub accept: Vec<String>,
    pub reason: Option<String>,
}

/// What stands between a version and the public.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Gate)]
pub(crate) struct GateReport {
    pub version: i32,
    /// Whether the accession was withdrawn until staff publish it.
    pub held: bool,
    pub concerns: Vec<Concern>,
}

/// The gate raised concerns, and nothing was published.
#[derive(Debug, Clone, thiserror::Error)]
#[error("version {version} of {reference} is not published: the gate raised {}{}",
    pluralize(concerns.len() as u64, "concern", "concerns"),
    concerns.first().map(|first| format!(" ({})", first.to_problem())).unwrap_or_default())]
pub(crate) struct GateError {
    pub reference: Reference,
    pub version: i32,
    pub concerns: Vec<Concern>,
}

pub(crate) struct Publishing {
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
}

impl Publishing {
    pub(super) fn new(catalogue: &Catalogue, accessions: &Arc<Accessions>) -> Self {
        Self { catalogue: catalogue.clone(), accessions: Arc::clone(accessions) }
    }

    /// What the gate would say about the version with this number, or the latest. Changes nothing.
    pub async fn check_gate(
        &self,
        reference: &Reference,
        number: Option<i32>,
    ) -> Result<GateReport> {
        let accession = self.accessions.by_reference(reference).await?;
        let version = self.accessions.version_by_number(&accession, number).await?;
        Ok(GateReport {
            version: version.number,
            held: self.catalogue.accessions().is_on_hold(accession.id).await?,
            concerns: self.catalogue.gate().raised_concerns(&accession, version.id).await?,
        })
    }

    /// The problems that make `version` incomplete. Restrictions are left to the gate.
    pub async fn blocking_problems(&self, version: &Version) -> Result<Vec<Problem>> {
        let mut problems = self.accessions.crawl_problems(version).await?;
        problems.retain(|it| it.kind.blocks_publishing() && it.kind != ProblemKind::Restriction);
        Ok(problems)
    }

    pub async fn publish(
        &self,
        agent: &Agent,
        reference: &Reference,
        request: PublishRequest,
    ) -> Result<Result<AccessionSummary, GateError>> {
        ensure!(
            agent.is_staff || request.accept.is_empty(),
            RequestError::Forbidden(
                "only a reviewer or an admin can accept the gate's concerns".into()
            )
        );
        let accession = self.accessions.by_reference(reference).await?;
        let version = self.accessions.version_by_number(&accession, request.version).await?;
        if let Some(problem) = self.blocking_problems(&version).await?.first() {
            ensure!(
                request.incomplete,
                RequestError::Conflict(format!(
                    "version {} of {reference} is not whole ({problem}): \
                     mend the source and ingest it again, or publish it as incomplete",
                    version.number
                ))
            );
        }
        let params = PublishParams {
            accession: accession.id,
            version: &version,
            agent: &agent.name,
            lifts_hold: agent.is_staff,
            accept: &Acceptance {
                ids: request.accept,
                rights: request.incomplete && agent.is_staff,
            },
            reason: request.reason.as_deref(),
            day: self.catalogue.gate().trusted_day().await?,
        };
        match self.catalogue.publishing().publish(&params).await? {
            PublishAttempt::Published => self.accessions.summary(reference).await.map(Ok),
            PublishAttempt::Pruned => Err(RequestError::pruned(reference, version.number).into()),
            PublishAttempt::Held => {
                Err(RequestError::Conflict(format!("{reference} {}", PublishAttempt::ON_HOLD))
                    .into())
            }
            PublishAttempt::Stopped(concerns) => Ok(Err(GateError {
                reference: reference.clone(),
                version: version.number,
                concerns,
            })),
        }
    }

    /// With `hold`, only staff can publish it again: not an ingest, and not an `ingest` token.
    pub async fn withdraw(
        &self,
        agent: &Agent,
        reference: &Reference,
        hold: bool,
    ) -> Result<AccessionSummary> {
        let accession = self.accessions.by_reference(reference).await?;
        self.catalogue.publishing().withdraw(accession.id, &agent.name, hold).await?;
        self.accessions.summary(reference).await
    }

    pub async fn is_held(&self, reference: &Reference) -> Result<bool> {
        Ok(self
            .catalogue
            .accessions()
            .is_on_hold(self.accessions.by_reference(reference).await?.id)
            .await?)
    }
}
