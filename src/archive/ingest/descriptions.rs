//! Lays descriptions from outside the source over its own, and keeps them for later ingests.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use crate::{
    access::{Traced, carry},
    archive::Archive,
    catalogue::{Draft, LogQuery},
    model::{Description, RawPath},
};

pub(super) type Descriptions = BTreeMap<RawPath, Description>;

impl Archive {
    /// What `--metadata` last said, also at the paths that its entries have moved to. What it said
    /// of a path that is gone is kept, for a share may only be away. `own` is what the source says.
    pub(super) async fn inherited_descriptions(
        &self,
        draft: Draft,
        traced: &Traced,
        own: &Descriptions,
    ) -> Result<Descriptions> {
        let Some(previous) = draft.previous else { return Ok(Descriptions::new()) };
        let stored = self.catalogue.stored_descriptions(previous).await?;
        // A version that did not record where its descriptions came from had from outside
        // whatever its own tables do not say, provided that those are as they were.
        let can_infer = stored.iter().any(|it| !it.knows_supplied)
            && self.catalogue.has_same_tables(previous, draft.version).await?;
        let mut supplied = Descriptions::new();
        for it in stored {
            let is_inferred = can_infer && own.get(&it.path) != Some(&it.description);
            let description =
                it.supplied.map(|json| json.0).or(is_inferred.then_some(it.description));
            supplied.extend(description.map(|description| (it.path, description)));
        }
        if supplied.is_empty() {
            return Ok(supplied);
        }
        let standings = self.catalogue.standings(draft.accession, LogQuery::ACCESS).await?;
        let moved = carry::predecessors(&standings, &traced.changes).into_iter();
        let moved: HashMap<_, _> = moved
            .filter_map(|(old, new)| Some((new.clone(), supplied.get(old)?.clone())))
            .collect();
        supplied.extend(moved);
        Ok(supplied)
    }
}

/// The source's own descriptions, with those from outside and the ingest's options laid over them.
pub(super) fn merged(
    mut own: Descriptions,
    supplied: &Descriptions,
    stated: &Description,
) -> Descriptions {
    for (path, description) in supplied.iter().chain([(&RawPath::root(), stated)]) {
        own.entry(path.clone()).or_default().overlay(description.clone());
    }
    own.retain(|_, description| *description != Description::default());
    own
}
