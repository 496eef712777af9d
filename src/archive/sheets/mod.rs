//! Decisions as a spreadsheet: exported as CSV, and read back from CSV or xlsx. A sheet is applied
//! as one act, whole or not at all.

mod columns;
mod edits;
mod plan;
mod read;
mod rewritten;
mod stamp;
mod write;

use std::sync::Arc;

pub(crate) use plan::SheetPlan;

use super::{
    accessions::Accessions,
    decisions::{Decisions, validation::staff_act},
    error::{RequestError, Result},
};
use crate::{
    access::View,
    catalogue::{ActId, Catalogue},
    model::Digest,
};

/// The limit for a sheet that is uploaded over HTTP.
pub const MAX_SHEET_BYTES: usize = 64 << 20;

pub(crate) struct Sheets {
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
    decisions: Arc<Decisions>,
}

impl Sheets {
    pub(super) fn new(
        catalogue: &Catalogue,
        accessions: &Arc<Accessions>,
        decisions: &Arc<Decisions>,
    ) -> Self {
        Self {
            catalogue: catalogue.clone(),
            accessions: Arc::clone(accessions),
            decisions: Arc::clone(decisions),
        }
    }

    /// `None` when the plan changes nothing. The same `form` twice in a row makes one act.
    pub async fn apply(
        &self,
        view: &View,
        actor: &str,
        plan: &SheetPlan,
        form: Option<Digest>,
    ) -> Result<Option<ActId>> {
        let mut writer = self.catalogue.decision_log().begin_act(&view.accession).await?;
        writer.form = form;
        let repeated = writer.repeated_act().await?;
        if repeated.is_some() || plan.decisions.is_empty() {
            return Ok(repeated);
        }
        let ids: Vec<_> = plan.changes.iter().map(|change| change.id).collect();
        let later_actors = writer.actors_since(plan.newest_act, &ids).await?;
        if let Some(other) = later_actors.into_values().next() {
            let message = format!(
                "nothing was changed: {other} decided on the same entries just now. Send it again"
            );
            return Err(RequestError::Conflict(message).into());
        }
        let act = staff_act(actor, Some("From a spreadsheet"))?;
        Ok(Some(writer.commit(act, &plan.decisions).await?))
    }

    /// Keeps an uploaded sheet for a day, between its preview and its confirmation.
    pub async fn save_upload(&self, view: &View, sheet: &[u8]) -> Result<Digest> {
        Ok(self.catalogue.uploads().add(view.accession.id, sheet).await?)
    }

    pub async fn load_upload(&self, view: &View, digest: Digest) -> Result<Option<Vec<u8>>> {
        Ok(self.catalogue.uploads().by_digest(view.accession.id, digest).await?)
    }
}
