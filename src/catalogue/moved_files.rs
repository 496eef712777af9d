//! Makes decisions follow files that move from one path to another. `access` decides which do.

use std::collections::HashSet;

use chrono::Utc;
use sqlx::PgConnection;

use super::{
    acts,
    acts::{Act, ActId, Origin},
    decisions, decisions_in_force,
    decisions_in_force::LogQuery,
    error::Result,
    path_changes,
};
use crate::{
    access::{
        AccessionDecisions, DetectedMoves, Level, PathChange, PathDecision, Provenance, propagate,
    },
    model::{Accession, EntryId, Problem, ProblemKind, RawPath, VersionId},
};

/// How many entries' descriptions and review marks are in memory at once.
const BATCH: usize = 10_000;

/// Copies the decisions on moved entries to their new paths. Returns a warning for each entry
/// that stays withheld.
pub(super) async fn propagate_decisions(
    tx: &mut PgConnection,
    accession: &Accession,
    detected_moves: &DetectedMoves,
) -> Result<Vec<Problem>> {
    if detected_moves.is_empty() {
        return Ok(Vec::new());
    }
    let reference = &accession.reference;
    let mut in_force = decisions_in_force::load(&mut *tx, accession.id, LogQuery::ACCESS).await?;
    let predecessors = propagate::description_sources(&in_force, &detected_moves.changes);
    let propagated =
        propagate::apply_restrictions(&mut in_force, detected_moves, provenance(0, accession));
    if !propagated.is_empty() {
        let act = Act::by_ingest(Origin::Move, "Moved or renamed while restricted or excluded");
        let act = acts::insert(tx, accession.id, act).await?;
        decisions::insert(tx, act, reference, &propagated).await?;
    }

    // Read annotations as they were before any is copied, since two files may have swapped paths.
    let before = acts::newest(&mut *tx, accession.id).await?;
    let mut act = None;
    for batch in predecessors.chunks(BATCH) {
        let ids: Vec<_> = batch.iter().map(|(old, _)| EntryId::new(reference, old)).collect();
        let query = LogQuery::ANNOTATIONS.on(&ids).as_of(before);
        let annotated = decisions_in_force::load(&mut *tx, accession.id, query).await?;
        let annotations = batch
            .iter()
            .flat_map(|(old, new)| propagate::annotations(annotated.for_path(old), new));
        let annotations: Vec<_> = annotations.collect();
        if act.is_none() && !annotations.is_empty() {
            let moved =
                Act::by_ingest(Origin::Move, "Moved or renamed after it was described or reviewed");
            act = Some(acts::insert(tx, accession.id, moved).await?);
        }
        if let Some(act) = act {
            decisions::insert(tx, act, reference, &annotations).await?;
        }
    }

    let today = Utc::now().date_naive();
    let mut seen = HashSet::new();
    let warning = |path: &RawPath| {
        let entry_decisions = in_force.for_path(path);
        let state = match entry_decisions.schedule().level_on(today) {
            _ if entry_decisions.exclusion().is_some() => "excluded",
            Level::Open => return None,
            level => level.as_str(),
        };
        Some(Problem::new(
            path,
            ProblemKind::Warning,
            format!("was moved or renamed, and stays {state}"),
        ))
    };
    Ok(propagated
        .iter()
        .map(|it| &it.path)
        .filter(|path| seen.insert(*path))
        .filter_map(warning)
        .collect())
}

/// Extends the restrictions among `decisions`, whose paths were found in the version `seen` or
/// in the published one, to the paths that their files have in the other versions.
pub(super) async fn extend_to_other_versions(
    tx: &mut PgConnection,
    accession: &Accession,
    seen: VersionId,
    act: ActId,
    decisions: &[PathDecision],
) -> Result<()> {
    let by = provenance(act, accession);
    let replay = |decisions: &mut dyn Iterator<Item = &PathDecision>| {
        let mut in_force = AccessionDecisions::default();
        decisions.for_each(|it| {
            in_force.apply(it, Provenance { act: it.source_act.unwrap_or(act), ..by })
        });
        in_force
    };
    let all = replay(&mut decisions.iter());
    let published = accession.published.unwrap_or(accession.latest);
    let oldest = VersionId(seen.0.min(published.0));
    if oldest == accession.latest || !all.has_restrictions() {
        return Ok(());
    }
    let steps = path_changes::moves(tx, accession.id, oldest, accession.latest).await?;
    if steps.is_empty() {
        return Ok(());
    }
    let steps_after =
        |version: VersionId| steps.iter().filter(move |step| step.version.0 > version.0);

    // A path that exists in `seen` means the entry that is there, not one that has moved away.
    let ids: Vec<_> =
        decisions.iter().map(|it| EntryId::new(&accession.reference, &it.path)).collect();
    let query = sqlx::query_scalar("SELECT path FROM entries WHERE version = $1 AND id = ANY($2)");
    let present: HashSet<RawPath> =
        query.bind(seen).bind(ids).fetch_all(&mut *tx).await?.into_iter().collect();
    let mut propagated = Vec::new();
    for (is_present, from) in [(true, seen), (false, oldest)] {
        let subset =
            replay(&mut decisions.iter().filter(|it| present.contains(&it.path) == is_present));
        propagated.extend(propagate::across_versions(
            subset,
            steps_after(from).map(|step| step.changes.clone()),
            by,
        ));
    }
    let backwards = steps_after(published).filter(|step| step.version.0 <= seen.0).rev();
    let backwards = backwards.map(|step| step.changes.iter().map(PathChange::reversed).collect());
    propagated.extend(propagate::across_versions(all, backwards, by));
    decisions::insert(tx, act, &accession.reference, &propagated).await
}

fn provenance(act: ActId, accession: &Accession) -> Provenance {
    Provenance { act, version: accession.latest, is_staff: false }
}
