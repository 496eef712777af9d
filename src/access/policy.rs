//! The decisions in force on one day, resolved to the positions of one version.

use std::{collections::HashMap, ops::RangeInclusive, sync::Arc};

use chrono::NaiveDate;

use super::{
    AccessionDecisions, ContainerFacts, Decision, DeletedMail, Level, Listing, PackagedCopies,
    PositionRanges, Rule, containers::HeldLevels,
};
use crate::model::{Entry, LeftOut, Position, RawPath};

/// The positions that a path covers in a version. Needed for each path that has decisions, and for
/// each listing (a file that names other files).
#[derive(Debug, Clone)]
pub(crate) struct PathRange {
    pub path: RawPath,
    /// The entry and its descendants.
    pub positions: RangeInclusive<Position>,
    pub is_clutter: bool,
    pub listing: Option<Listing>,
}

/// Each level's ranges include those of the stricter levels.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Policy {
    advisory: PositionRanges,
    restricted: PositionRanges,
    closed: PositionRanges,
    excluded: PositionRanges,
    included: PositionRanges,
    copies: Arc<PackagedCopies>,
    held: HeldLevels,
}

impl Policy {
    /// Takes each decision in force with the positions that its entry covers.
    pub fn new(decisions: &[(RangeInclusive<Position>, Decision)], today: NaiveDate) -> Self {
        let ranges_where = |predicate: &dyn Fn(&Decision) -> bool| -> PositionRanges {
            let matching = decisions.iter().filter(|(_, decision)| predicate(decision));
            matching.map(|(range, _)| range.clone()).collect()
        };
        let at_least = |level: Level| {
            ranges_where(
                &|decision| matches!(decision, Decision::Access(rule) if rule.level_on(today) >= level),
            )
        };
        Self {
            advisory: at_least(Level::Advisory),
            restricted: at_least(Level::Restricted),
            closed: at_least(Level::Closed),
            excluded: ranges_where(&|decision| *decision == Decision::Inclusion(false)),
            included: ranges_where(&|decision| *decision == Decision::Inclusion(true)),
            copies: Arc::default(),
            held: HeldLevels::default(),
        }
    }

    /// `paths` must have the paths in `decisions` and the version's listings, and `containers` the
    /// files above those in `decisions` and above `deleted_mail`.
    pub(crate) fn from_decisions(
        decisions: &AccessionDecisions,
        paths: &[PathRange],
        containers: &[ContainerFacts],
        deleted_mail: &[DeletedMail],
        day: NaiveDate,
    ) -> Self {
        let is_restored = |it: &&PathRange| {
            it.is_clutter && decisions.for_path(&it.path).inclusion.is_some_and(|(is_in, _)| is_in)
        };
        let restored: PositionRanges =
            paths.iter().filter(is_restored).map(|it| it.positions.clone()).collect();
        // A message that is put back needs its folder to be listed in.
        let needed = deleted_mail.iter().filter(|it| it.has_any_in(&restored));
        let folders = needed.map(|it| *it.positions.start()..=*it.positions.start());
        let mut in_force = Vec::from_iter(folders.map(|it| (it, Decision::Inclusion(true))));
        let deleted_mail =
            Vec::from_iter(deleted_mail.iter().filter(|it| !it.has_all_in(&restored)));
        let is_bundle_text = |it: &&PathRange| it.path.bundle_text().as_ref() == Some(&it.path);
        let bundle_texts: HashMap<_, _> =
            paths.iter().filter(is_bundle_text).map(|it| (&it.path, &it.positions)).collect();
        for PathRange { path, positions, is_clutter, listing } in paths {
            let entry = decisions.for_path(path);
            let of_listed =
                listing.as_ref().map(|it| it.level(path, decisions, &deleted_mail, day));
            let level = entry.schedule().level_on(day).max(of_listed.unwrap_or(Level::Open));
            in_force.push((
                positions.clone(),
                Decision::Access(Rule { level, reason: None, until: None }),
            ));
            // A bundle's text is previewed with its pictures, so it is withheld as they are.
            let text = path
                .bundle_text()
                .and_then(|text| bundle_texts.get(&text).filter(|_| !is_clutter && text != *path));
            in_force.extend(text.map(|&positions| {
                let level = if entry.exclusion().is_some() { Level::Closed } else { level };
                (positions.clone(), Decision::Access(Rule { level, reason: None, until: None }))
            }));
            // Lifting a folder's exclusion must not restore the clutter in it.
            let inclusion = entry.inclusion.filter(|&(is_included, _)| !is_included || *is_clutter);
            in_force.extend(
                inclusion
                    .map(|(is_included, _)| (positions.clone(), Decision::Inclusion(is_included))),
            );
        }
        let present = paths.iter().map(|range| &range.path).collect();
        let mut held = HeldLevels::new(decisions, &present, containers, day);
        held.add_deleted_mail(&deleted_mail, containers);
        Self { held, ..Self::new(&in_force, day) }
    }

    /// `inherited` is what the copies take from their originals.
    pub(super) fn with_copies(self, copies: PackagedCopies, inherited: &Self) -> Self {
        Self {
            advisory: self.advisory.union(&inherited.advisory),
            restricted: self.restricted.union(&inherited.restricted),
            closed: self.closed.union(&inherited.closed),
            excluded: self.excluded.union(&inherited.excluded),
            copies: Arc::new(copies),
            ..self
        }
    }

    pub(crate) fn copies(&self) -> &PackagedCopies {
        &self.copies
    }

    /// The strictest level of the entry at `position` and of its ancestors.
    pub fn level(&self, position: Position) -> Level {
        let applies = |level: &Level| self.at_least(*level).is_some_and(|s| s.contains(position));
        Level::ALL.iter().copied().rfind(applies).unwrap_or(Level::Open)
    }

    /// The strictest level of what the container at `position` holds. Its original needs it.
    pub(crate) fn original_level(&self, position: Position) -> Level {
        self.held.of_original(position)
    }

    /// The strictest level of the members that its preview and text show.
    pub(crate) fn preview_level(&self, position: Position) -> Level {
        self.held.of_preview(position)
    }

    /// The containers whose [`Self::original_level`] is not `Open`.
    pub(crate) fn holders_of_withheld(&self) -> impl Iterator<Item = Position> {
        self.held.positions()
    }

    /// The positions whose preview and text need `level` or a stricter one, which is not `Open`.
    pub(super) fn previews_at_least(&self, level: Level) -> PositionRanges {
        let own = self.at_least(level).into_iter().flat_map(PositionRanges::iter);
        own.chain(self.held.previews_at_least(level).map(|at| at..=at)).collect()
    }

    /// The level that staff are shown for `entry`. A transfer's own documentation is always closed.
    pub fn effective_level(&self, entry: &Entry) -> Level {
        match entry.left_out {
            Some(LeftOut::Packaging) => Level::Closed,
            _ => self.level(entry.position),
        }
    }

    /// The positions at `level` or stricter; `None` for `Open`, which would be all of them.
    pub fn at_least(&self, level: Level) -> Option<&PositionRanges> {
        match level {
            Level::Open => None,
            Level::Advisory => Some(&self.advisory),
            Level::Restricted => Some(&self.restricted),
            Level::Closed => Some(&self.closed),
        }
    }

    pub fn closed(&self) -> &PositionRanges {
        &self.closed
    }

    pub fn excluded(&self) -> &PositionRanges {
        &self.excluded
    }

    /// The ranges in which staff restored system clutter.
    pub fn included(&self) -> &PositionRanges {
        &self.included
    }

    /// [`Self::left_out`], as staff are told it.
    pub(crate) fn left_out_reason(&self, entry: &Entry) -> Option<&'static str> {
        self.left_out(entry).map(|reason| match reason {
            LeftOut::Clutter if entry.is_deleted_mail() => "marked as deleted",
            reason => reason.as_str(),
        })
    }

    /// Why `entry` is left out, after staff exclusions and restored clutter are applied.
    pub fn left_out(&self, entry: &Entry) -> Option<LeftOut> {
        let observed = match entry.left_out {
            Some(LeftOut::Clutter) if self.included.contains(entry.position) => None,
            reason => reason,
        };
        observed.or(self.excluded.contains(entry.position).then_some(LeftOut::Excluded))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(text: &str) -> NaiveDate {
        text.parse().unwrap()
    }

    fn access(level: Level, until: Option<&str>) -> Decision {
        Decision::Access(Rule { level, reason: None, until: until.map(day) })
    }

    #[test]
    fn the_strictest_level_of_an_entry_and_its_ancestors_applies() {
        let decisions = [
            (1..=5, access(Level::Restricted, None)),
            (2..=2, access(Level::Open, None)),
            (3..=3, access(Level::Closed, None)),
        ];
        let policy = Policy::new(&decisions, day("2030-01-01"));
        let levels = [0, 2, 3, 6].map(|position| policy.level(position));
        assert_eq!(levels, [Level::Open, Level::Restricted, Level::Closed, Level::Open]);
    }

    #[test]
    fn a_level_applies_through_its_last_day() {
        let decisions = [(1..=1, access(Level::Closed, Some("2030-01-01")))];
        assert_eq!(Policy::new(&decisions, day("2030-01-01")).level(1), Level::Closed);
        assert_eq!(Policy::new(&decisions, day("2030-01-02")).level(1), Level::Open);
    }
}
