//! Gathers what a transfer says, and what is wrong with it. It is given paths from the top of the
//! source, and gives out paths relative to the arrangement.

use std::collections::BTreeMap;

use chrono::Utc;

use super::Sidecar;
use crate::{
    access::{Level, Rule},
    model::{Description, Problem, ProblemKind, RawPath},
};

/// The wrong checksum file would otherwise give a problem for each of a million files.
const MOST_OF_A_KIND: usize = 1000;

#[derive(Debug, Default)]
pub struct Report {
    arrangement: RawPath,
    problems: Vec<Problem>,
    counts: BTreeMap<ProblemKind, usize>,
    descriptions: BTreeMap<RawPath, Description>,
    rules: BTreeMap<RawPath, Rule>,
    notes: Vec<(String, String)>,
}

impl Report {
    pub fn new(arrangement: RawPath) -> Self {
        Self { arrangement, ..Self::default() }
    }

    pub fn add(&mut self, path: &RawPath, kind: ProblemKind, message: impl Into<String>) {
        let count = self.counts.entry(kind).or_default();
        *count += 1;
        if *count <= MOST_OF_A_KIND {
            self.problems.push(Problem::new(&path.relative_to(&self.arrangement), kind, message));
        }
    }

    pub fn warn(&mut self, path: &RawPath, message: impl Into<String>) {
        self.add(path, ProblemKind::Warning, message);
    }

    pub fn count(&self, kind: ProblemKind) -> usize {
        self.counts.get(&kind).copied().unwrap_or(0)
    }

    pub fn note(&mut self, label: impl Into<String>, value: impl Into<String>) {
        self.notes.push((label.into(), value.into()));
    }

    /// What lies beside the arrangement is never shown, so it takes no description and no rule.
    pub fn is_shown(&self, path: &RawPath) -> bool {
        path.strip_prefix(&self.arrangement).is_some()
    }

    pub fn describe(&mut self, path: &RawPath, description: Description) {
        if let Some(path) = path.strip_prefix(&self.arrangement)
            && description != Description::default()
        {
            self.descriptions.entry(path).or_default().overlay(description);
        }
    }

    pub fn describe_whole(&mut self, description: Description) {
        self.describe(&self.arrangement.clone(), description);
    }

    /// Of two rules for one entry that still hold, the stricter level and the later end are kept.
    pub fn restrict(&mut self, path: &RawPath, rule: Rule) {
        let Some(path) = path.strip_prefix(&self.arrangement) else { return };
        let holds = |rule: &Rule| rule.level_on(Utc::now().date_naive()) != Level::Open;
        let merged = match self.rules.remove(&path) {
            Some(earlier) if holds(&earlier) && holds(&rule) => {
                let until = earlier.until.zip(rule.until).map(|(one, other)| one.max(other));
                Rule { until, ..if rule.level > earlier.level { rule } else { earlier } }
            }
            Some(earlier) if !holds(&rule) => earlier,
            _ => rule,
        };
        self.rules.insert(path, merged);
    }

    pub fn has_restrictions(&self) -> bool {
        self.rules.values().any(|rule| rule.level != Level::Open)
            || self.count(ProblemKind::Restriction) > 0
    }

    /// Closes a part of the transfer's documentation that lies among the files that are shown.
    pub fn withhold(&mut self, path: &RawPath, why: &str) {
        if self.is_shown(path) {
            self.restrict(
                path,
                Rule { level: Level::Closed, reason: Some(why.to_owned()), until: None },
            );
            self.warn(path, format!("closed, because {why}"));
        }
    }

    pub fn into_sidecar(mut self) -> Sidecar {
        // The crawl's order differs from run to run.
        self.problems.sort_by(|a, b| (a.kind, &a.path).cmp(&(b.kind, &b.path)));
        for (&kind, &count) in self.counts.iter().filter(|(_, count)| **count > MOST_OF_A_KIND) {
            let message = format!("and {} more of this kind", count - MOST_OF_A_KIND);
            self.problems.push(Problem::new(&RawPath::root(), kind, message));
        }
        Sidecar {
            problems: self.problems,
            descriptions: self.descriptions.into_iter().collect(),
            rules: self.rules.into_iter().collect(),
            notes: self.notes,
        }
    }
}
