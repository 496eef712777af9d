//! Access to the access and preservation copies that came with their originals. A copy is not
//! listed. It is offered with its original, and is withheld whenever that is.

use std::{
    collections::{HashMap, HashSet},
    ops::RangeInclusive,
};

use chrono::NaiveDate;

use super::{
    AccessionDecisions, Audience, Decision, EntryDecisions, Level, LinkedOriginal, PackagedCopies,
    PackagedCopy, PathRange, Policy, Provenance, Rule, View,
};
use crate::model::{LeftOut, Position, RawPath};

impl PackagedCopy {
    /// Whether its only rules are those that the transfer gave it for its original's sake, and
    /// staff have since replaced them on the original.
    fn has_outdated_rules(&self, decisions: &AccessionDecisions) -> bool {
        let own = decisions.for_path(&self.path);
        let lifted = decisions.along_path(&self.original_path).filter(|it| it.1.lifted_restriction);
        let acts = lifted.filter_map(|(_, entry)| entry.last_direct_act).filter(|by| by.is_staff);
        let last_act = acts.map(|by| by.act).max();
        self.original.is_some()
            && !self.has_own_rules
            && own.exclusion().is_none()
            && last_act
                .is_some_and(|act| own.rules.iter().all(|(_, by)| !by.is_staff && by.act < act))
    }

    /// The strictest of `rules`, which are its former original's, until staff decide on the copy.
    fn remembered_level(
        &self,
        decisions: &AccessionDecisions,
        rules: &[(Level, Provenance)],
    ) -> Level {
        let decided = decisions.for_path(&self.path).last_direct_act.filter(|by| by.is_staff);
        let later =
            rules.iter().filter(|(_, by)| decided.is_none_or(|decided| by.act > decided.act));
        later.map(|(level, _)| *level).max().unwrap_or(Level::Open)
    }
}

/// For the path of each former original: the levels on `day` of the folders above it, of itself and
/// of its members.
fn rules_of_former_originals<'a>(
    copies: &'a [PackagedCopy],
    decisions: &AccessionDecisions,
    day: NaiveDate,
) -> HashMap<&'a RawPath, Vec<(Level, Provenance)>> {
    let levels = |entry: &EntryDecisions| {
        let rules = entry.rules.iter().map(|(period, by)| (period.level_on(day), *by));
        Vec::from_iter(rules.chain(entry.exclusion().map(|by| (Level::Closed, by))))
    };
    let paths = copies.iter().filter(|copy| copy.original.is_none()).map(|it| &it.original_path);
    let along = |path| decisions.along_path(path).flat_map(|(_, entry)| levels(entry)).collect();
    let mut rules: HashMap<_, Vec<_>> = paths.map(|path| (path, along(path))).collect();
    if !rules.is_empty() {
        for (path, entry) in decisions.iter() {
            for above in path.ancestors() {
                rules.get_mut(&above).into_iter().for_each(|it| it.extend(levels(entry)));
            }
        }
    }
    rules
}

/// Drops the copies that should follow a later decision on their original from `paths`, so that
/// opening an original opens its copies.
pub(crate) fn drop_outdated_rules(
    paths: &mut Vec<PathRange>,
    copies: &[PackagedCopy],
    decisions: &AccessionDecisions,
) {
    let outdated = copies.iter().filter(|copy| copy.has_outdated_rules(decisions));
    let outdated: HashSet<_> = outdated.map(|copy| &copy.path).collect();
    paths.retain(|it| it.listing.is_some() || !outdated.contains(&it.path));
}

/// Withholds each of `copies` as its original is withheld.
pub(crate) fn follow_originals(
    policy: Policy,
    copies: Vec<PackagedCopy>,
    decisions: &AccessionDecisions,
    day: NaiveDate,
) -> Policy {
    let inherited = Policy::new(&inherited_decisions(&policy, &copies, decisions, day), day);
    policy.with_copies(PackagedCopies::new(copies), &inherited)
}

fn inherited_decisions(
    policy: &Policy,
    copies: &[PackagedCopy],
    decisions: &AccessionDecisions,
    day: NaiveDate,
) -> Vec<(RangeInclusive<Position>, Decision)> {
    let access = |level| Decision::Access(Rule { level, reason: None, until: None });
    let former = rules_of_former_originals(copies, decisions, day);
    let inherited = |copy: &PackagedCopy| {
        let Some(LinkedOriginal { position, left_out, .. }) = copy.original else {
            return [
                Some(access(copy.remembered_level(decisions, &former[&copy.original_path]))),
                None,
            ];
        };
        let is_restored =
            left_out == Some(LeftOut::Clutter) && policy.included().contains(position);
        let is_left_out =
            left_out.is_some() && !is_restored || policy.excluded().contains(position);
        // The copy of a container holds what its members hold.
        let level = policy.level(position).max(policy.original_level(position));
        [Some(access(level)), is_left_out.then_some(Decision::Inclusion(false))]
    };
    let with_positions = |copy: &PackagedCopy| {
        let positions = copy.positions.clone();
        inherited(copy).into_iter().flatten().map(move |decision| (positions.clone(), decision))
    };
    copies.iter().flat_map(with_positions).collect()
}

impl View {
    /// Whether `position` is a copy of which this audience may know, although it is not listed.
    pub(crate) fn knows_copy(&self, position: Position) -> bool {
        let policy = &self.policy;
        let original = policy.copies().at(position).and_then(|copy| copy.original);
        original.is_some_and(|original| !self.scope.hidden.contains(original.position))
            && !policy.excluded().contains(position)
            && (self.viewpoint.audience == Audience::Staff || !policy.closed().contains(position))
    }

    /// The copies of the file at `original` that this audience may download.
    pub(crate) fn offered_copies(&self, original: Position) -> impl Iterator<Item = &PackagedCopy> {
        self.policy.copies().of(original).filter(|copy| self.is_offered(copy))
    }

    /// Whether this audience may download `copy`.
    pub(crate) fn is_offered(&self, copy: &PackagedCopy) -> bool {
        let position = copy.position();
        let level = self.policy.level(position).max(self.policy.original_level(position));
        self.knows_copy(position) && self.viewpoint.audience.may_read(level)
    }
}
