//! One row of the decision log, and the act that it belongs to.

use std::str::FromStr;

use chrono::NaiveDate;

use crate::{
    access::{Decision, Level, Period, Schedule},
    model::{RawPath, UnknownTermError, VersionId},
};

/// Which of an entry's earlier rules a new rule replaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Replaces {
    /// Only an act that names the entry does this.
    All,
    /// The rules of one level, which the act named.
    Level(Level),
    /// The new rule is combined with the earlier ones.
    Nothing,
}

impl Replaces {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Level(level) => level.as_str(),
            Self::Nothing => "nothing",
        }
    }
}

impl FromStr for Replaces {
    type Err = UnknownTermError;

    fn from_str(word: &str) -> Result<Self, UnknownTermError> {
        let keyword =
            [Self::All, Self::Nothing].into_iter().find(|keyword| keyword.as_str() == word);
        keyword.map_or_else(|| word.parse().map(Self::Level), Ok)
    }
}

/// A decision on one path: one row of the log.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PathDecision {
    pub path: RawPath,
    pub decision: Decision,
    /// For a rule: the first day of its [`Period`].
    pub starts: Option<NaiveDate>,
    pub replaces: Replaces,
    /// For a decision that was propagated to a moved file: the act that made the original. Undoing
    /// that act removes this decision too.
    pub source_act: Option<i64>,
}

impl PathDecision {
    pub fn new(path: RawPath, decision: Decision) -> Self {
        Self { path, decision, starts: None, replaces: Replaces::All, source_act: None }
    }

    pub fn rule(path: RawPath, period: &Period, replaces: Replaces) -> Self {
        Self { starts: period.from, replaces, ..Self::new(path, Decision::Access(period.rule())) }
    }

    /// Marks this decision as propagated from one that the act `by` made.
    pub fn caused_by(self, by: &Provenance) -> Self {
        Self { source_act: Some(by.act), ..self }
    }

    /// This decision, changed so that it lifts no rule and no exclusion. `None` for an inclusion,
    /// which does nothing else.
    pub fn without_lifting(self) -> Option<Self> {
        (self.decision != Decision::Inclusion(true))
            .then_some(Self { replaces: Replaces::Nothing, ..self })
    }

    pub fn period(&self) -> Option<Period> {
        match &self.decision {
            Decision::Access(rule) => Some(Period { from: self.starts, ..rule.clone().into() }),
            _ => None,
        }
    }
}

/// The act that a decision originates from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Provenance {
    pub act: i64,
    /// The accession's latest version at the time.
    pub version: VersionId,
    /// Whether a person made the decision on this exact path, rather than a transfer or a move.
    pub is_staff: bool,
}

impl Provenance {
    /// Whether staff decided while `version` or a later one was the latest, and so could see the
    /// entries that it added.
    pub fn is_by_staff_since(&self, version: VersionId) -> bool {
        self.is_staff && self.version.0 >= version.0
    }
}

/// The decisions to log for the rules that a transfer states for `path`; none if they equal those
/// of the `previous` ingest. Logging a statement only once lets staff overrule it permanently. The
/// rules replace nothing, so a transfer never loosens access.
pub(crate) fn transfer_decisions(
    path: &RawPath,
    current: &Schedule,
    previous: &Schedule,
) -> Vec<PathDecision> {
    let periods = current.periods().iter().filter(|_| current != previous);
    periods.map(|period| PathDecision::rule(path.clone(), period, Replaces::Nothing)).collect()
}
