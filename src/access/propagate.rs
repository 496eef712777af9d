//! Propagates decisions to the new paths of moved files. Decisions are stored by path, so without
//! this, renaming a closed file would open it. The clock is not read: even a rule that seems to
//! have expired is propagated.

use std::collections::{HashMap, HashSet};

use super::{
    AccessionDecisions, Decision, DetectedMoves, DiffEntryKind, EntryDecisions, Level, PathChange,
    PathChangeKind, PathDecision, Provenance, Replaces, Schedule,
};
use crate::model::RawPath;

/// Returns the rules and exclusions that a new version's entries inherit from their old paths, and
/// applies them to `decisions` as part of the act `by`.
pub(crate) fn apply_restrictions(
    decisions: &mut AccessionDecisions,
    moves: &DetectedMoves,
    by: Provenance,
) -> Vec<PathDecision> {
    let before =
        if moves.ambiguous.is_empty() { AccessionDecisions::default() } else { decisions.clone() };
    let mut propagated = restrictions_for_moves(decisions, &moves.changes);
    propagated.iter().for_each(|decision| decisions.apply(decision, by));
    for (old, new) in &moves.ambiguous {
        let shared = restrictions_for_ambiguous_moves(&before, decisions, old, new);
        shared.iter().for_each(|decision| decisions.apply(decision, by));
        propagated.extend(shared);
    }
    propagated
}

/// The rules and exclusions that moved entries need at their new paths: their own, and those of the
/// folders that they were moved out of.
fn restrictions_for_moves(
    decisions: &AccessionDecisions,
    changes: &[PathChange],
) -> Vec<PathDecision> {
    let moved = || changes.iter().filter(|change| change.kind != PathChangeKind::Merged);
    let pairs: HashSet<_> = moved().filter_map(PathChange::old_and_new).collect();
    let renamed: HashMap<_, _> = pairs.iter().copied().collect();

    let unlisted = unlisted_members(decisions, changes, &renamed);
    let moves = moved().filter_map(PathChange::old_and_new).filter(|(old, new)| old != new);

    let mut propagated = Vec::new();
    let mut seen = HashSet::new();
    for (old, new) in moves.chain(unlisted.iter().map(|(old, new)| (*old, new))) {
        let parents = old.parent().zip(new.parent());
        let moved_with_parent = parents.is_some_and(|(old, new)| pairs.contains(&(&old, &new)));
        let is_still_ancestor = |ancestor: &RawPath| {
            moved_with_parent
                || new.is_within(ancestor)
                || renamed.get(ancestor).is_some_and(|ancestor| new.is_within(ancestor))
        };
        let left_behind = decisions
            .along_path(old)
            .filter(|(ancestor, _)| *ancestor == old || !is_still_ancestor(ancestor));
        let target = decisions.for_path(new);
        for (_, entry) in left_behind {
            for (period, by) in entry.rules.iter().filter(|rule| rule.0.level != Level::Open) {
                let target_has_rule =
                    target.rules.iter().any(|(p, other)| p == period && other.act == by.act);
                if !target_has_rule && seen.insert((new, Some(period), by.act)) {
                    propagated.push(
                        PathDecision::rule(new.clone(), period, Replaces::Nothing).caused_by(by),
                    );
                }
            }
            if let Some(by) = entry.exclusion().filter(|_| target.exclusion().is_none())
                && seen.insert((new, None, by.act))
            {
                propagated.push(
                    PathDecision::new(new.clone(), Decision::Inclusion(false)).caused_by(&by),
                );
            }
        }
    }
    propagated
}

/// The old and new paths of restricted members that a moved container may hold, though they are not
/// among the entries, since it was not unpacked or not all of it.
fn unlisted_members<'a>(
    decisions: &'a AccessionDecisions,
    changes: &[PathChange],
    renamed: &HashMap<&RawPath, &RawPath>,
) -> Vec<(&'a RawPath, RawPath)> {
    let files = changes.iter().filter(|change| change.entry_kind == DiffEntryKind::File);
    let files: HashMap<_, _> = files.filter_map(PathChange::old_and_new).collect();
    let restricted = decisions.iter().filter(|(_, entry)| entry.restricts()).map(|it| it.0);
    let new_path = |old: &RawPath| {
        old.ancestors().find_map(|container| {
            Some(files.get(&container)?.join(old.strip_prefix(&container)?.as_bytes()))
        })
    };
    let unlisted = restricted.filter(|path| !files.is_empty() && !renamed.contains_key(path));
    unlisted.filter_map(|old| Some((old, new_path(old)?))).filter(|it| *it.0 != it.1).collect()
}

/// When it is unknown which of several files moved where, each gets the rules of all.
fn restrictions_for_ambiguous_moves(
    before: &AccessionDecisions,
    after: &AccessionDecisions,
    old: &[RawPath],
    new: &[RawPath],
) -> Vec<PathDecision> {
    let schedules = old.iter().map(|path| before.effective_schedule(path));
    let combined: Schedule = schedules.flat_map(|schedule| schedule.periods().to_vec()).collect();
    let is_excluded = old.iter().any(|path| before.effective_exclusion(path).is_some());
    let mut propagated = Vec::new();
    for path in new {
        let own = after.effective_schedule(path);
        let missing =
            combined.periods().iter().filter(|p| !own.periods().iter().any(|o| o.covers(p)));
        propagated.extend(
            missing.map(|period| PathDecision::rule(path.clone(), period, Replaces::Nothing)),
        );
        if is_excluded && after.effective_exclusion(path).is_none() {
            propagated.push(PathDecision::new(path.clone(), Decision::Inclusion(false)));
        }
    }
    propagated
}

/// Pairs of an old path and the new path that takes its description. A merged folder passes on its
/// description only if it was the only source and was unrestricted, since a title can reveal what a
/// folder contained.
pub(crate) fn description_sources<'a>(
    decisions: &AccessionDecisions,
    changes: &'a [PathChange],
) -> Vec<(&'a RawPath, &'a RawPath)> {
    let mut source_counts: HashMap<&RawPath, usize> = HashMap::new();
    changes
        .iter()
        .filter_map(PathChange::old_and_new)
        .for_each(|(_, new)| *source_counts.entry(new).or_default() += 1);
    let mut seen = HashSet::new();
    let description_source = |change: &'a PathChange| {
        let (old, new) = change.old_and_new()?;
        let is_unsafe_merge = change.kind == PathChangeKind::Merged
            && (source_counts[new] > 1
                || decisions.along_path(old).any(|(_, entry)| entry.restricts()));
        (!is_unsafe_merge && seen.insert(new) && old != new).then_some((old, new))
    };
    changes.iter().filter_map(description_source).collect()
}

/// The descriptions, reviews and dismissals of `from`, as decisions on `path`. Reviews and
/// dismissals are tied to a digest, so an edited file still needs a new review.
pub(crate) fn annotations(from: &EntryDecisions, path: &RawPath) -> Vec<PathDecision> {
    let descriptions = from
        .descriptions
        .iter()
        .map(|(description, by)| (Decision::Description(description.clone()), by));
    let marks = from.marks.iter().map(|(mark, by)| (mark.clone(), by));
    descriptions
        .chain(marks)
        .map(|(decision, by)| PathDecision::new(path.clone(), decision).caused_by(by))
        .collect()
}

/// Propagates the restrictions in `decisions` through the changes of several versions, in the order
/// given.
pub(crate) fn across_versions(
    mut decisions: AccessionDecisions,
    versions: impl IntoIterator<Item = Vec<PathChange>>,
    by: Provenance,
) -> Vec<PathDecision> {
    let mut propagated = Vec::new();
    for changes in versions {
        for decision in restrictions_for_moves(&decisions, &changes) {
            decisions
                .apply(&decision, Provenance { act: decision.source_act.unwrap_or(by.act), ..by });
            propagated.push(decision);
        }
    }
    propagated
}
