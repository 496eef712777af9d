//! Decides who may see a file or a folder.

use std::path::Path;

use chrono::NaiveDate;

use super::error::{Error, Result};
use crate::{
    access::Level,
    archive,
    archive::{
        Archive,
        decisions::{DecisionRequest, DecisionTarget, RequestedChange},
    },
    model::Reference,
};

/// An access level, with an optional end date and reason.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AccessDecision {
    level: Level,
    until: Option<NaiveDate>,
    reason: Option<String>,
}

impl AccessDecision {
    /// A decision with no end date.
    pub fn new(level: Level) -> Self {
        Self { level, until: None, reason: None }
    }

    /// The last day, in UTC, on which the level holds. A day in the past is refused.
    pub fn until(self, day: NaiveDate) -> Self {
        Self { until: Some(day), ..self }
    }

    /// The reason, which only staff see.
    pub fn reason(self, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..self }
    }
}

/// The result of [`Archive::decide`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DecisionSummary {
    /// What the decision did not achieve, such as opening a file inside a closed folder.
    pub caveats: Vec<String>,
    /// The accession and path of each file that has the same bytes and is still more open.
    pub open_copies: Vec<(Reference, String)>,
}

impl Archive {
    /// Sets the access level of the entry at `path` and of everything in it, replacing the entry's
    /// own rules. `path` is relative to the top of the accession, which is `.`.
    ///
    /// When it returns, a restriction holds on every server, for the published version too.
    pub async fn decide(
        &self,
        actor: &str,
        reference: &Reference,
        path: impl AsRef<Path>,
        decision: AccessDecision,
    ) -> Result<DecisionSummary> {
        let path = path.as_ref().as_os_str().as_encoded_bytes().to_vec();
        let request = DecisionRequest::new(
            actor,
            decision.reason.as_deref(),
            DecisionTarget::Named(vec![path]),
            RequestedChange::Access(decision.level, decision.until),
        );
        let decide = async {
            let view = self.views.staff_view(reference).await?;
            let recorded = self.decisions.record(&view, request).await??;
            let Some(act) = recorded.act else { return Ok(DecisionSummary::default()) };
            let report = self.log.act_report(reference, act).await?;
            let caveats = report.caveats();
            let copies = report.effect.open_copies.into_iter();
            let open_copies = copies.map(|copy| (copy.reference, copy.path)).collect();
            archive::Result::<_>::Ok(DecisionSummary { caveats, open_copies })
        };
        decide.await.map_err(Error::new)
    }
}
