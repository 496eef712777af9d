//! Collects a transfer's descriptions, rules and problems. Takes paths relative to the top of the
//! source, and returns paths relative to the arrangement.

use std::collections::BTreeMap;

use super::by_folder::ByFolder;
use crate::{
    access::{Level, Period, Schedule},
    crawl::WalkPlan,
    model::{Description, NormalizedCopy, Problem, ProblemKind, RawPath},
};

/// The wrong checksum file would otherwise give a problem for each of a million files.
const MAX_PROBLEMS_PER_KIND: usize = 1000;

/// What a transfer says about its entries. Paths are relative to the arrangement.
#[derive(Debug, Default)]
pub(crate) struct TransferMetadata {
    pub problems: Vec<Problem>,
    pub descriptions: BTreeMap<RawPath, Description>,
    /// The descriptions from the table that was supplied with this ingest, if there was one.
    pub supplied: Option<BTreeMap<RawPath, Description>>,
    pub rules: Vec<(RawPath, Schedule)>,
    /// Each file that names other files, with the folder that those are in.
    pub listings: Vec<(RawPath, RawPath)>,
    pub copies: Vec<NormalizedCopy>,
    /// Labels and values for staff only, such as those of `bag-info.txt`.
    pub notes: Vec<(String, String)>,
}

#[derive(Debug, Default)]
pub struct MetadataCollector {
    arrangement: RawPath,
    problems: Vec<Problem>,
    counts: BTreeMap<ProblemKind, usize>,
    descriptions: BTreeMap<RawPath, Description>,
    /// `Some` from [`Self::begin_supplied`] on.
    supplied: Option<BTreeMap<RawPath, Description>>,
    rules: BTreeMap<RawPath, Schedule>,
    listings: BTreeMap<RawPath, RawPath>,
    notes: Vec<(String, String)>,
    /// What is left out although it lies in the arrangement.
    documentation: ByFolder<()>,
    plan: WalkPlan,
}

impl MetadataCollector {
    pub fn new(arrangement: RawPath) -> Self {
        Self { arrangement, ..Self::default() }
    }

    pub fn add_problem(&mut self, path: &RawPath, kind: ProblemKind, message: impl Into<String>) {
        let count = self.counts.entry(kind).or_default();
        *count += 1;
        if *count <= MAX_PROBLEMS_PER_KIND {
            self.problems.push(Problem::new(&path.relative_to(&self.arrangement), kind, message));
        }
    }

    pub fn warn(&mut self, path: &RawPath, message: impl Into<String>) {
        self.add_problem(path, ProblemKind::Warning, message);
    }

    pub fn count(&self, kind: ProblemKind) -> usize {
        self.counts.get(&kind).copied().unwrap_or(0)
    }

    pub fn add_note(&mut self, label: impl Into<String>, value: impl Into<String>) {
        self.notes.push((label.into(), value.into()));
    }

    /// Entries outside the arrangement are never shown, so they take no description and no rule.
    pub fn is_in_arrangement(&self, path: &RawPath) -> bool {
        path.strip_prefix(&self.arrangement).is_some()
    }

    /// Whether `path` is in the arrangement, and is not transfer documentation.
    pub fn is_shown(&self, path: &RawPath) -> bool {
        self.is_in_arrangement(path) && self.documentation.along(path).next().is_none()
    }

    /// Has the crawl leave `path` out as transfer documentation.
    pub fn leave_out(&mut self, path: &RawPath) {
        if let Some(inside) = path.strip_prefix(&self.arrangement).filter(|it| !it.is_root()) {
            self.documentation.insert(path, ());
            self.plan.documentation.insert(inside);
        }
    }

    /// Gives `path` the next place in the order of the entries in `top`.
    pub fn place_next(&mut self, top: &RawPath, path: &RawPath) {
        if let Some(path) = path.strip_prefix(&self.arrangement) {
            self.plan.place_next(&top.strip_prefix(&self.arrangement).unwrap_or_default(), &path);
        }
    }

    pub fn take_plan(&mut self) -> WalkPlan {
        std::mem::take(&mut self.plan)
    }

    /// As [`Self::describe`], but what was said of `path` before takes precedence. A folder above
    /// the arrangement stands for the accession.
    pub fn describe_by_default(&mut self, path: &RawPath, mut description: Description) {
        let path = if self.arrangement.is_within(path) { &self.arrangement } else { path };
        if let Some(path) = path.strip_prefix(&self.arrangement)
            && description != Description::default()
        {
            description.overlay(self.descriptions.remove(&path).unwrap_or_default());
            self.descriptions.insert(path, description);
        }
    }

    pub fn describe(&mut self, path: &RawPath, description: Description) {
        if let Some(path) = path.strip_prefix(&self.arrangement)
            && description != Description::default()
        {
            let described = self.supplied.as_mut().unwrap_or(&mut self.descriptions);
            described.entry(path).or_default().overlay(description);
        }
    }

    pub fn describe_root(&mut self, description: Description) {
        self.describe(&self.arrangement.clone(), description);
    }

    /// Later descriptions come from the supplied table, not from the source.
    pub fn begin_supplied(&mut self) {
        self.supplied.get_or_insert_default();
    }

    /// What `collect` describes comes from the source, even after [`Self::begin_supplied`].
    pub fn before_supplied(&mut self, collect: impl FnOnce(&mut Self)) {
        let supplied = self.supplied.take();
        collect(self);
        self.supplied = supplied;
    }

    /// Combines `periods` with the entry's other rules.
    pub fn restrict(&mut self, path: &RawPath, periods: &[Period]) {
        if let Some(path) = path.strip_prefix(&self.arrangement).filter(|_| !periods.is_empty()) {
            self.rules.entry(path).or_default().extend(periods.iter().cloned());
        }
    }

    /// The rules collected so far for `path` and its ancestors, combined.
    pub fn effective_schedule(&self, path: &RawPath) -> Schedule {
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

    /// Records that `path` names the files in `folder`, so that it is closed whenever one of them
    /// is.
    pub fn add_listing(&mut self, path: &RawPath, folder: &RawPath) {
        if let Some(path) = path.strip_prefix(&self.arrangement) {
            self.listings.insert(path, folder.strip_prefix(&self.arrangement).unwrap_or_default());
        }
    }

    /// Closes transfer documentation that is inside the arrangement.
    pub fn withhold(&mut self, path: &RawPath, reason: &str) {
        if self.is_shown(path) {
            self.restrict(path, &[Period::new(Level::Closed, Some(reason.to_owned()), None)]);
            self.warn(path, format!("closed, because {reason}"));
        }
    }

    pub fn into_metadata(mut self, copies: Vec<NormalizedCopy>) -> TransferMetadata {
        // The crawl's order differs from run to run.
        self.problems.sort_by(|a, b| (a.kind, &a.path).cmp(&(b.kind, &b.path)));
        for (&kind, &count) in
            self.counts.iter().filter(|(_, count)| **count > MAX_PROBLEMS_PER_KIND)
        {
            let message = format!("and {} more of this kind", count - MAX_PROBLEMS_PER_KIND);
            self.problems.push(Problem::new(&RawPath::root(), kind, message));
        }
        TransferMetadata {
            problems: self.problems,
            descriptions: self.descriptions,
            supplied: self.supplied,
            rules: self.rules.into_iter().collect(),
            listings: self.listings.into_iter().collect(),
            copies,
            notes: self.notes,
        }
    }
}
