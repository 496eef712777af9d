//! The latest version of one accession with its decisions, as sets of positions.

use std::{collections::BTreeMap, sync::Arc};

use chrono::{DateTime, Utc};

use super::{facts::VersionFacts, position_set::PositionSet};
use crate::{
    access::{Level, View},
    catalogue::ActCount,
    model::{Position, VersionId},
};

/// A version and the end of the last screening. All work that changes its facts ends in one.
pub(super) type FactsKey = (VersionId, Option<DateTime<Utc>>);

/// What staff have reviewed or dismissed. It affects nothing that the public sees.
#[derive(Debug, Clone, Default)]
pub(super) struct ReviewMarks {
    /// How much of the log these reflect.
    pub log: ActCount,
    pub reviewed: PositionSet,
    /// By kind of finding.
    pub dismissed: BTreeMap<String, PositionSet>,
}

pub struct ReviewIndex {
    pub view: Arc<View>,
    pub facts: Arc<VersionFacts>,
    pub left_out: PositionSet,
    /// The files that are not left out, whatever their access level.
    pub kept: PositionSet,
    /// Those of them that nobody has reviewed with their current bytes.
    pub unreviewed: PositionSet,
    /// Those of them with a finding that is neither dismissed nor withheld from the public.
    pub flagged: PositionSet,
    pub(super) facts_key: FactsKey,
    pub(super) marks: Arc<ReviewMarks>,
}

impl ReviewIndex {
    pub(super) fn new(
        view: Arc<View>,
        facts: Arc<VersionFacts>,
        facts_key: FactsKey,
        marks: Arc<ReviewMarks>,
    ) -> Self {
        let clutter = &facts.clutter - &view.policy.included().into();
        let left_out = &(&facts.unshowable | &clutter) | &view.policy.excluded().into();
        let kept = &facts.files - &left_out;
        let unreviewed = &kept - &marks.reviewed;
        let flagged = PositionSet::default();
        let mut index = Self { view, facts, left_out, kept, unreviewed, flagged, facts_key, marks };
        let by_kind = index.facts.findings.keys().map(|kind| index.flagged_for(kind));
        index.flagged = by_kind.fold(PositionSet::default(), |all, set| &all | &set);
        index
    }

    /// The entries at exactly this level.
    pub(crate) fn at_level(&self, level: Level) -> PositionSet {
        let policy = &self.view.policy;
        let at_least = policy.at_least(level).map_or_else(|| self.everything(), PositionSet::from);
        let next_level = Level::ALL.iter().find(|&&other| other > level);
        let stricter = next_level.and_then(|&level| policy.at_least(level));
        &at_least - &stricter.map(PositionSet::from).unwrap_or_default()
    }

    pub fn everything(&self) -> PositionSet {
        &self.facts.files | &self.facts.folders
    }

    /// The files that the public would see listed.
    pub(crate) fn shown(&self) -> PositionSet {
        &self.kept - &self.at_level(Level::Closed)
    }

    /// The files whose content anybody could get.
    pub(crate) fn readable(&self) -> PositionSet {
        &self.shown() - &self.at_level(Level::Restricted)
    }

    pub fn is_reviewed(&self, position: Position) -> bool {
        self.marks.reviewed.contains(position)
    }

    pub fn is_dismissed(&self, kind: &str, position: Position) -> bool {
        self.marks.dismissed.get(kind).is_some_and(|set| set.contains(position))
    }

    /// The files with an unresolved finding of this kind. An advisory resolves none, because
    /// anybody can click through it.
    pub fn flagged_for(&self, kind: &str) -> PositionSet {
        let empty = PositionSet::default();
        let with_finding = self.facts.findings.get(kind).unwrap_or(&empty);
        let dismissed = self.marks.dismissed.get(kind).unwrap_or(&empty);
        let withheld = self.view.policy.at_least(Level::Restricted);
        let withheld = withheld.map(PositionSet::from).unwrap_or_default();
        &(&(with_finding & &self.kept) - &withheld) - dismissed
    }
}
