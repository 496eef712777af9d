//! Records the decisions that an ingest brings, and those that follow files from path to path.
//! `access` says which they are.

use std::collections::HashSet;

use chrono::Utc;
use sqlx::PgConnection;

use super::{
    Act, ActId, LogQuery, Origin, Result,
    decisions::{insert_act, newest_act, record, stated_by_transfers},
    path_changes, standings,
};
use crate::{
    access::{
        Decided, Level, PathChange, Provenance, Schedule, Standings, Traced, carry, {self},
    },
    model::{Accession, EntryId, Problem, ProblemKind, RawPath, VersionId},
};

/// Entries whose descriptions and marks are in memory at once.
const BATCH: usize = 10_000;

/// Records the rules that a transfer states for `accession.latest`. Returns whether any was new,
/// and a warning for each that is more open than what stands.
pub(super) async fn adopt(
    tx: &mut PgConnection,
    accession: &Accession,
    rules: &[(RawPath, Schedule)],
) -> Result<(bool, Vec<Problem>)> {
    if rules.is_empty() {
        return Ok((false, Vec::new()));
    }
    let stated = stated_by_transfers(tx, accession.id).await?;
    let standings = standings::load(&mut *tx, accession.id, LogQuery::ACCESS).await?;
    let (today, nothing) = (Utc::now().date_naive(), Schedule::default());
    let (mut adopted, mut warnings) = (Vec::new(), Vec::new());
    for (path, states) in rules {
        let stands = standings.of(path).schedule();
        let is_repeat = stated.get(path) == Some(states);
        if !is_repeat && !states.is_as_strict_as(&stands, today) {
            let message =
                format!("stays {stands}: a transfer cannot loosen access; `fonds access` can");
            warnings.push(Problem::new(path, ProblemKind::Warning, message));
        }
        adopted.extend(access::adopt(path, states, stated.get(path).unwrap_or(&nothing)));
    }
    if !adopted.is_empty() {
        let act = by_ingest(Origin::Transfer, "From the transfer's metadata");
        let act = insert_act(tx, accession.id, act).await?;
        record(tx, act, &accession.reference, &adopted).await?;
        to_other_versions(tx, accession, accession.latest, act, &adopted).await?;
    }
    Ok((!adopted.is_empty(), warnings))
}

/// Records what moved entries take along. Returns a warning for each that stays withheld.
pub(super) async fn along(
    tx: &mut PgConnection,
    accession: &Accession,
    traced: &Traced,
) -> Result<Vec<Problem>> {
    if traced.changes.iter().all(|change| change.ends().is_none()) {
        return Ok(Vec::new());
    }
    let reference = &accession.reference;
    let mut standings = standings::load(&mut *tx, accession.id, LogQuery::ACCESS).await?;
    let predecessors = carry::predecessors(&standings, &traced.changes);
    let carried = carry::all_restrictions(&mut standings, traced, provenance(0, accession));
    if !carried.is_empty() {
        let act = by_ingest(Origin::Move, "Moved or renamed while restricted or excluded");
        let act = insert_act(tx, accession.id, act).await?;
        record(tx, act, reference, &carried).await?;
    }

    // Read as they were before any is written, since two files may have swapped places.
    let (mut act, before) = (None, newest_act(&mut *tx, accession.id).await?);
    for batch in predecessors.chunks(BATCH) {
        let ids: Vec<_> = batch.iter().map(|(old, _)| EntryId::new(reference, old)).collect();
        let query = LogQuery::ANNOTATIONS.on(&ids).as_of(before);
        let known = standings::load(&mut *tx, accession.id, query).await?;
        let followed = batch.iter().flat_map(|(old, new)| carry::annotations(known.of(old), new));
        let followed: Vec<_> = followed.collect();
        if act.is_none() && !followed.is_empty() {
            let moved =
                by_ingest(Origin::Move, "Moved or renamed after it was described or reviewed");
            act = Some(insert_act(tx, accession.id, moved).await?);
        }
        if let Some(act) = act {
            record(tx, act, reference, &followed).await?;
        }
    }

    let (today, mut seen) = (Utc::now().date_naive(), HashSet::new());
    let warning = |path: &RawPath| {
        let standing = standings.of(path);
        let state = match standing.schedule().level_on(today) {
            _ if standing.exclusion().is_some() => "excluded",
            Level::Open => return None,
            level => level.as_str(),
        };
        Some(Problem::new(
            path,
            ProblemKind::Warning,
            format!("was moved or renamed, and stays {state}"),
        ))
    };
    Ok(carried
        .iter()
        .map(|it| &it.path)
        .filter(|path| seen.insert(*path))
        .filter_map(warning)
        .collect())
}

/// Extends the restrictions among `decisions`, whose paths were found in the version `seen` or
/// in the published one, to the paths that their files have in the others.
pub(super) async fn to_other_versions(
    tx: &mut PgConnection,
    accession: &Accession,
    seen: VersionId,
    act: ActId,
    decisions: &[Decided],
) -> Result<()> {
    let by = provenance(act, accession);
    let standings_of = |decisions: &mut dyn Iterator<Item = &Decided>| {
        let mut standings = Standings::default();
        decisions
            .for_each(|it| standings.apply(it, Provenance { act: it.cause.unwrap_or(act), ..by }));
        standings
    };
    let all = standings_of(&mut decisions.iter());
    let published = accession.published.unwrap_or(accession.latest);
    let oldest = VersionId(seen.0.min(published.0));
    if oldest == accession.latest || !all.restrict_anything() {
        return Ok(());
    }
    let steps = path_changes::moves(tx, accession.id, oldest, accession.latest).await?;
    if steps.is_empty() {
        return Ok(());
    }
    let after = |version: VersionId| steps.iter().filter(move |step| step.0.0 > version.0);

    // A path that the version seen still has means what is there now, not what has moved away.
    let ids: Vec<_> =
        decisions.iter().map(|it| EntryId::new(&accession.reference, &it.path)).collect();
    let query = sqlx::query_scalar("SELECT path FROM entries WHERE version = $1 AND id = ANY($2)");
    let present: HashSet<RawPath> =
        query.bind(seen).bind(ids).fetch_all(&mut *tx).await?.into_iter().collect();
    let mut carried = Vec::new();
    for (is_present, from) in [(true, seen), (false, oldest)] {
        let some = standings_of(
            &mut decisions.iter().filter(|it| present.contains(&it.path) == is_present),
        );
        carried.extend(carry::through(some, after(from).map(|step| step.1.clone()), by));
    }
    let back = after(published).filter(|step| step.0.0 <= seen.0).rev();
    let back = back.map(|step| step.1.iter().map(PathChange::reversed).collect());
    carried.extend(carry::through(all, back, by));
    record(tx, act, &accession.reference, &carried).await
}

fn provenance(act: ActId, accession: &Accession) -> Provenance {
    Provenance { act, version: accession.latest, is_staff: false }
}

fn by_ingest(origin: Origin, reason: &str) -> Act<'_> {
    Act { actor: "ingest", origin, reason: Some(reason) }
}
