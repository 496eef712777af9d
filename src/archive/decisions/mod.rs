//! Records what staff decide, on any number of entries, as one act in the log, and undoes acts.
//! What the decisions mean for access is in `access`; reading the log is in `log`.

mod containers;
mod plan;
mod request;
mod states;
mod typed_path;
pub(super) mod validation;
pub(super) mod values;

use std::{collections::HashMap, sync::Arc};

pub use request::RequestedChange;
pub(crate) use request::{ConflictError, DecisionRequest, DecisionTarget, RecordedDecision};
pub(super) use states::EntryStates;
pub use validation::check_version;
pub(crate) use values::ValueChange;

use self::{
    plan::DecisionPlan,
    validation::staff_act,
    values::{EntryState, reconcile},
};
use super::{
    error::{RequestError, Result},
    review::Review,
};
pub(crate) use crate::catalogue::ActId;
use crate::{
    access::{AccessionDecisions, PathDecision, View},
    catalogue::{ActWriter, Catalogue, LogQuery},
    model::{Description, Digest, EntryId},
};

pub(crate) struct Decisions {
    catalogue: Catalogue,
    review: Arc<Review>,
}

impl Decisions {
    pub(super) fn new(catalogue: &Catalogue, review: &Arc<Review>) -> Self {
        Self { catalogue: catalogue.clone(), review: Arc::clone(review) }
    }

    pub async fn record(
        &self,
        view: &View,
        request: DecisionRequest<'_>,
    ) -> Result<Result<RecordedDecision, ConflictError>> {
        let reason = request.reason.map(str::trim).filter(|reason| !reason.is_empty());
        let act = staff_act(request.actor, reason)?;
        let DecisionPlan { mut decisions, skipped } = self.plan(view, &request, reason).await?;
        let from_transfer = match request.change {
            RequestedChange::Describe(_) => {
                let ids = entry_ids(view, &decisions);
                self.catalogue.descriptions().of_entries(view.version.id, &ids).await?
            }
            _ => HashMap::new(),
        };

        let mut writer = self.catalogue.decision_log().begin_act(&view.accession).await?;
        writer.form = request.form;
        writer.skipped = skipped;
        if let Some(act) = writer.repeated_act().await? {
            return Ok(Ok(RecordedDecision { act: Some(act), skipped }));
        }
        if let Some(seen) = request.seen
            && let Some(conflict) =
                find_conflict(&mut writer, view, seen, &mut decisions, &from_transfer).await?
        {
            return Ok(Err(conflict));
        }
        let act = match decisions.is_empty() {
            true => None,
            false => Some(writer.commit(act, &decisions).await?),
        };
        Ok(Ok(RecordedDecision { act, skipped }))
    }

    /// Returns the act that undoes `id`. The same `form` twice in a row makes one act.
    pub async fn undo(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        id: ActId,
        form: Option<Digest>,
    ) -> Result<ActId> {
        let act = staff_act(actor, reason)?;
        let mut writer = self.catalogue.decision_log().begin_act(&view.accession).await?;
        writer.form = form;
        if let Some(undo) = writer.repeated_act().await? {
            return Ok(undo);
        }
        let message = format!(
            "{id} is not a standing decision of {}: it may have been undone already",
            view.accession.reference
        );
        Ok(writer.undo(act, id).await?.ok_or(RequestError::Conflict(message))?)
    }
}

fn entry_ids(view: &View, decisions: &[PathDecision]) -> Vec<EntryId> {
    decisions.iter().map(|it| EntryId::new(&view.accession.reference, &it.path)).collect()
}

/// Adjusts `decisions` to the acts after `seen`, and returns what they would still undo of them.
async fn find_conflict(
    writer: &mut ActWriter,
    view: &View,
    seen: ActId,
    decisions: &mut [PathDecision],
    from_transfer: &HashMap<EntryId, Description>,
) -> Result<Option<ConflictError>> {
    let ids = entry_ids(view, decisions);
    let actors = writer.actors_since(seen, &ids).await?;
    if actors.is_empty() {
        return Ok(None);
    }
    let contested: Vec<_> = actors.keys().copied().collect();
    let query = LogQuery::EVERYTHING.on(&contested);
    let base = writer.decisions_in_force(query.as_of(seen)).await?;
    let current = writer.decisions_in_force(query).await?;
    let mut changes = Vec::new();
    for (decision, id) in decisions.iter_mut().zip(ids) {
        let Some(actor) = actors.get(&id) else { continue };
        let state = |in_force: &AccessionDecisions| {
            EntryState::new(in_force.for_path(&decision.path), from_transfer.get(&id))
        };
        let base = state(&base);
        let current = state(&current);
        let undone = reconcile(decision, &base, &current, view);
        changes.extend(undone.into_iter().map(|change| (change, actor.clone())));
    }
    let newest = writer.newest_act().await?;
    Ok((!changes.is_empty()).then_some(ConflictError { changes, newest }))
}
