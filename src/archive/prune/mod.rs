//! `fonds prune`: removes old versions, and what only they use. Decisions and events all stay.

use std::{num::NonZeroU32, sync::Arc};

use serde::Serialize;

use super::{
    error::{RequestError, Result, ensure},
    events::{EventDetails, Events},
    failpoint::failpoint,
    store_identity::require_store,
    sweep::{Freed, Sweeper},
};
use crate::{
    catalogue::{AccessionLock, Catalogue},
    model::{EventKind, Reference, VersionId},
};

#[derive(Debug, Clone)]
pub(crate) struct PruneRequest {
    /// Every accession if there is none.
    pub reference: Option<Reference>,
    /// How many of the newest versions stay, besides the published one and the newest whole one.
    pub keep: NonZeroU32,
    pub dry_run: bool,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PruneOutcome {
    pub dry_run: bool,
    /// Only those that lose a version.
    pub accessions: Vec<PrunedAccession>,
    /// How many versions that is in all.
    pub versions: u64,
    #[serde(flatten)]
    pub freed: Freed,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PrunedAccession {
    pub reference: Reference,
    pub versions: Vec<i32>,
}

pub(crate) struct Pruner {
    catalogue: Catalogue,
    sweeper: Sweeper,
    events: Arc<Events>,
}

impl Pruner {
    pub(super) fn new(catalogue: &Catalogue, sweeper: &Sweeper, events: &Arc<Events>) -> Self {
        Self { catalogue: catalogue.clone(), sweeper: sweeper.clone(), events: Arc::clone(events) }
    }

    /// Waits for the ingest of each accession in turn, and for a backup.
    pub async fn prune(&self, agent: &str, request: &PruneRequest) -> Result<PruneOutcome> {
        let mut references = self.catalogue.accessions().all_references().await?;
        if let Some(wanted) = &request.reference {
            references.retain(|reference| reference == wanted);
            ensure!(!references.is_empty(), RequestError::no_accession(wanted));
        }
        require_store(&self.sweeper.store).await?;
        let mut accessions = Vec::new();
        let mut all_ids = Vec::new();
        for reference in references {
            let on_wait = || tracing::info!(%reference, "waiting for its ingest");
            let mut lock = self.catalogue.locks().lock_accession(&reference, on_wait).await?;
            let prunable = lock.prunable_versions(request.keep.get().into()).await?;
            let ids: Vec<_> = prunable.iter().map(|version| version.id).collect();
            failpoint("prune-planned");
            let versions = match request.dry_run {
                true => prunable.iter().filter_map(|version| version.number).collect(),
                false => self.prune_versions(agent, &reference, &mut lock, &ids).await?,
            };
            all_ids.extend(ids);
            if !versions.is_empty() {
                accessions.push(PrunedAccession { reference, versions });
            }
        }
        let freed = match request.dry_run {
            true => self.sweeper.measure(&all_ids).await?,
            false => {
                let mut freed = self.sweeper.delete_contents().await?;
                freed += self.sweeper.delete_retired_derivatives().await?;
                freed
            }
        };
        let versions = accessions.iter().map(|it| it.versions.len() as u64).sum();
        Ok(PruneOutcome { dry_run: request.dry_run, accessions, versions, freed })
    }

    /// Returns the numbers of those that it pruned.
    async fn prune_versions(
        &self,
        agent: &str,
        reference: &Reference,
        lock: &mut AccessionLock,
        versions: &[VersionId],
    ) -> Result<Vec<i32>> {
        lock.discard_pending().await?;
        let Some(accession) = self.catalogue.accessions().by_reference(reference).await? else {
            return Ok(Vec::new());
        };
        let numbers = lock.mark_pruned(accession.id, versions).await?;
        if !numbers.is_empty() {
            let list: Vec<_> = numbers.iter().map(i32::to_string).collect();
            let detail = format!("versions removed: {}", list.join(", "));
            let describe = |(): &()| EventDetails { is_whole: true, version: None, detail };
            self.events.record(reference, EventKind::Prune, agent, Ok(()), describe).await?;
        }
        failpoint("versions-pruned");
        lock.delete_pruned_rows(accession.id).await?;
        Ok(numbers)
    }
}
