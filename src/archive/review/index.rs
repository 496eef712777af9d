//! The latest version of one accession with its decisions, as sets of positions.

use std::{collections::BTreeMap, sync::Arc};

use chrono::{DateTime, Utc};

use super::{facts::VersionFacts, policy_sets::PolicySets, position_set::PositionSet};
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
    policy: Arc<PolicySets>,
    pub(super) facts_key: FactsKey,
    pub(super) marks: Arc<ReviewMarks>,
}

impl ReviewIndex {
    pub(super) fn new(
        view: Arc<View>,
        policy: Arc<PolicySets>,
        facts: Arc<VersionFacts>,
        facts_key: FactsKey,
        marks: Arc<ReviewMarks>,
    ) -> Self {
        let clutter = &facts.clutter - &policy.included;
        let left_out = &(&facts.unshowable | &clutter) | &policy.excluded;
        let kept = &facts.files - &left_out;
        let unreviewed = &kept - &marks.reviewed;
        let flagged = PositionSet::default();
        let mut index =
            Self { view, facts, left_out, kept, unreviewed, flagged, policy, facts_key, marks };
        let by_kind = index.facts.findings.keys().map(|kind| index.flagged_for(kind));
        index.flagged = by_kind.fold(PositionSet::default(), |all, set| &all | &set);
        index
    }

    /// The entries at exactly this level.
    pub(crate) fn at_level(&self, level: Level) -> PositionSet {
        let PolicySets { advisory, restricted, closed, .. } = &*self.policy;
        match level {
            Level::Open => &self.everything() - advisory,
            Level::Advisory => advisory - restricted,
            Level::Restricted => restricted - closed,
            Level::Closed => closed.clone(),
        }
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
        &self.kept - &self.policy.restricted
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
        &(&(with_finding & &self.kept) - &self.policy.restricted) - dismissed
    }
}
