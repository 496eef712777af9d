//! Gathers what a transfer says, and what is wrong with it. It is given paths from the top of the
//! source, and gives out paths relative to the arrangement.

use std::collections::BTreeMap;

use super::Statements;
use crate::{
    access::{Level, Period, Schedule},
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
    /// While the table that was named for this ingest is applied, and afterwards.
    supplied: Option<BTreeMap<RawPath, Description>>,
    rules: BTreeMap<RawPath, Schedule>,
    listings: BTreeMap<RawPath, RawPath>,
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

    pub fn notes(&self) -> &[(String, String)] {
        &self.notes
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
            let described = self.supplied.as_mut().unwrap_or(&mut self.descriptions);
            described.entry(path).or_default().overlay(description);
        }
    }

    pub fn describe_whole(&mut self, description: Description) {
        self.describe(&self.arrangement.clone(), description);
    }

    /// Descriptions from now on are from outside the source.
    pub fn begin_supplied(&mut self) {
        self.supplied.get_or_insert_default();
    }

    /// Combines `periods` with the entry's other rules.
    pub fn restrict(&mut self, path: &RawPath, periods: &[Period]) {
        if let Some(path) = path.strip_prefix(&self.arrangement).filter(|_| !periods.is_empty()) {
            self.rules.entry(path).or_default().extend(periods.iter().cloned());
        }
    }

    /// The rules so far of `path` and the folders above it, combined.
    pub fn rules_down_to(&self, path: &RawPath) -> Schedule {
        let path = path.strip_prefix(&self.arrangement);
        let paths = path.iter().flat_map(|path| path.ancestors().chain([path.clone()]));
        paths
            .filter_map(|path| self.rules.get(&path))
            .flat_map(|it| it.periods().to_vec())
            .collect()
    }

    pub fn has_restrictions(&self) -> bool {
        self.rules.values().any(|schedule| !schedule.is_empty())
            || self.count(ProblemKind::Restriction) > 0
    }

    /// Notes that `path` names the files in `folder`, so that it is closed whenever one of them is.
    pub fn add_listing(&mut self, path: &RawPath, folder: &RawPath) {
        if let Some(path) = path.strip_prefix(&self.arrangement) {
            self.listings.insert(path, folder.strip_prefix(&self.arrangement).unwrap_or_default());
        }
    }

    /// Closes a part of the transfer's documentation that lies among the files that are shown.
    pub fn withhold(&mut self, path: &RawPath, why: &str) {
        if self.is_shown(path) {
            self.restrict(path, &[Period::new(Level::Closed, Some(why.to_owned()), None)]);
            self.warn(path, format!("closed, because {why}"));
        }
    }

    pub fn into_statements(mut self) -> Statements {
        // The crawl's order differs from run to run.
        self.problems.sort_by(|a, b| (a.kind, &a.path).cmp(&(b.kind, &b.path)));
        for (&kind, &count) in self.counts.iter().filter(|(_, count)| **count > MOST_OF_A_KIND) {
            let message = format!("and {} more of this kind", count - MOST_OF_A_KIND);
            self.problems.push(Problem::new(&RawPath::root(), kind, message));
        }
        Statements {
            problems: self.problems,
            descriptions: self.descriptions,
            supplied: self.supplied,
            rules: self.rules.into_iter().collect(),
            listings: self.listings.into_iter().collect(),
            notes: self.notes,
        }
    }
}
