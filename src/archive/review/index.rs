//! The latest version of one accession with its decisions, as sets of positions.

use std::{collections::BTreeMap, sync::Arc};

use chrono::{DateTime, Utc};

use super::{
    content_facts::ContentFacts, facts::VersionFacts, policy_sets::PolicySets,
    position_set::PositionSet,
};
use crate::{
    access::{Level, View},
    archive::screening::CurrentRules,
    catalogue::ActCount,
    model::{Position, VersionId},
    screen::finding::Severity,
};

/// A version and the end of the last screening, since all work that changes its facts ends in one.
/// Then the revision of the screening rules.
pub(super) type FactsKey = (VersionId, Option<DateTime<Utc>>, i64);

/// What the catalogue says of a version, under one set of screening rules.
#[derive(Clone)]
pub(super) struct LoadedFacts {
    pub key: FactsKey,
    pub entries: Arc<VersionFacts>,
    pub content: Arc<ContentFacts>,
    pub rules: Arc<CurrentRules>,
}

/// What staff have reviewed or dismissed. It affects nothing that the public sees.
#[derive(Debug, Clone, Default)]
pub(super) struct ReviewMarks {
    /// How much of the log these reflect.
    pub log: ActCount,
    pub reviewed: PositionSet,
    /// By the label of a finding's key.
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
    /// Those of them with a severe finding that is neither dismissed nor withheld from the public.
    pub flagged: PositionSet,
    pub(crate) content: Arc<ContentFacts>,
    pub(crate) rules: Arc<CurrentRules>,
    policy: Arc<PolicySets>,
    pub(super) facts_key: FactsKey,
    pub(super) marks: Arc<ReviewMarks>,
}

impl ReviewIndex {
    pub(super) fn new(
        view: Arc<View>,
        policy: Arc<PolicySets>,
        LoadedFacts { key: facts_key, entries: facts, content, rules }: LoadedFacts,
        marks: Arc<ReviewMarks>,
    ) -> Self {
        let clutter = &facts.clutter - &policy.included;
        let left_out = &(&facts.unshowable | &clutter) | &policy.excluded;
        let kept = &facts.files - &left_out;
        let unreviewed = &kept - &marks.reviewed;
        let flagged = PositionSet::default();
        let mut index = Self {
            view,
            facts,
            left_out,
            kept,
            unreviewed,
            flagged,
            content,
            rules,
            policy,
            facts_key,
            marks,
        };
        index.flagged = index.flagged_where(|key| key.severity == Severity::High);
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

    /// The entries at this level or a stricter one. The level must not be `Open`.
    pub(super) fn at_least(&self, level: Level) -> &PositionSet {
        match level {
            Level::Open | Level::Advisory => &self.policy.advisory,
            Level::Restricted => &self.policy.restricted,
            Level::Closed => &self.policy.closed,
        }
    }

    /// The best date of the entry at `position`, in seconds since 1970.
    pub(crate) fn date_at(&self, position: Position) -> i64 {
        let described = self.policy.described_dates.get(&position);
        described.or(self.content.dates.get(position as usize)).copied().unwrap_or(i64::MIN)
    }

    pub fn everything(&self) -> PositionSet {
        &self.facts.files | &self.facts.folders
    }

    /// The files that staff left out.
    pub(super) fn excluded_files(&self) -> PositionSet {
        &self.policy.excluded & &self.facts.files
    }

    pub fn is_reviewed(&self, position: Position) -> bool {
        self.marks.reviewed.contains(position)
    }

    pub fn is_dismissed(&self, kind: &str, position: Position) -> bool {
        self.marks.dismissed.get(kind).is_some_and(|set| set.contains(position))
    }
}
