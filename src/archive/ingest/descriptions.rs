//! Merges descriptions from outside the source (`--metadata`) with its own, and carries them
//! forward to later ingests.

use std::collections::{BTreeMap, HashMap};

use crate::{
    access::{DetectedMoves, propagate},
    archive::error::Result,
    catalogue::{Catalogue, LogQuery, PendingVersion},
    model::{Description, RawPath},
};

pub(super) type Descriptions = BTreeMap<RawPath, Description>;

/// The descriptions that `--metadata` last supplied, copied to the paths that their entries have
/// moved to. Those of a path that is gone are kept, because a share may only be unmounted.
pub(super) async fn inherit_supplied(
    catalogue: &Catalogue,
    pending: PendingVersion,
    detected_moves: &DetectedMoves,
    from_source: &Descriptions,
) -> Result<Descriptions> {
    let Some(previous) = pending.previous else { return Ok(Descriptions::new()) };
    let stored = catalogue.descriptions().in_version(previous).await?;
    // Older versions did not record where their descriptions came from. If the source's own tables
    // are unchanged, then anything that is not in them must have been supplied.
    let can_infer = stored.iter().any(|row| !row.knows_supplied)
        && catalogue.version_diffs().have_same_metadata_files(previous, pending.version).await?;
    let mut supplied = Descriptions::new();
    for row in stored {
        let is_inferred = can_infer && from_source.get(&row.path) != Some(&row.description);
        let description =
            row.supplied.map(|json| json.0).or(is_inferred.then_some(row.description));
        supplied.extend(description.map(|description| (row.path, description)));
    }
    if supplied.is_empty() {
        return Ok(supplied);
    }
    let decisions =
        catalogue.decisions_in_force().load(pending.accession, LogQuery::ACCESS).await?;
    let moves = propagate::description_sources(&decisions, &detected_moves.changes).into_iter();
    let moved: HashMap<_, _> =
        moves.filter_map(|(old, new)| Some((new.clone(), supplied.get(old)?.clone()))).collect();
    supplied.extend(moved);
    Ok(supplied)
}

/// The source's own descriptions, overridden by the supplied ones, and then by what the ingest's
/// options state about the root.
pub(super) fn merge(
    mut descriptions: Descriptions,
    supplied: &Descriptions,
    stated: &Description,
) -> Descriptions {
    for (path, description) in supplied.iter().chain([(&RawPath::root(), stated)]) {
        descriptions.entry(path.clone()).or_default().overlay(description.clone());
    }
    descriptions.retain(|_, description| *description != Description::default());
    descriptions
}
