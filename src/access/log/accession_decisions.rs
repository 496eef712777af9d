//! The decisions in force on a whole accession, and what each path inherits from its ancestors.

use std::{
    collections::{HashMap, HashSet},
    hash::{DefaultHasher, Hasher},
};

use chrono::NaiveDate;

use super::{EntryDecisions, PathDecision, Provenance, Replaces};
use crate::{
    access::{Decision, Schedule},
    model::{RawPath, VersionId},
};

/// The decisions in force on one accession, by path.
#[derive(Debug, Clone, Default)]
pub(crate) struct AccessionDecisions {
    by_path: HashMap<RawPath, EntryDecisions>,
    /// The last of the [`prefix_hashes`] of each key of `by_path`. Looking up every ancestor of a
    /// deep path there would take time in the square of its length.
    path_hashes: HashSet<u64>,
}

impl AccessionDecisions {
    /// Call in log order, for each decision that was not undone.
    pub fn apply(&mut self, decision: &PathDecision, by: Provenance) {
        self.path_hashes.extend(prefix_hashes(&decision.path).last().map(|(_, hash)| hash));
        self.by_path.entry(decision.path.clone()).or_default().apply(decision, by);
    }

    /// Adds restrictions that were lifted, but that still hold for the files of `version`.
    pub fn keep(&mut self, kept: &[PathDecision], version: VersionId) {
        for decision in kept {
            let act = decision.source_act.unwrap_or_default();
            self.apply(decision, Provenance { act, version, is_staff: false });
        }
    }

    /// Only the decisions on `path` and its ancestors.
    pub fn only_along(&self, path: &RawPath) -> Self {
        let along = self.along_path(path).map(|(path, entry)| (path.clone(), entry.clone()));
        let path_hashes = prefix_hashes(path).map(|(_, hash)| hash).collect();
        Self { by_path: along.collect(), path_hashes }
    }

    /// The decisions on `path` itself, without those of its ancestors.
    pub fn for_path(&self, path: &RawPath) -> &EntryDecisions {
        static EMPTY: EntryDecisions = EntryDecisions {
            rules: Vec::new(),
            inclusion: None,
            descriptions: Vec::new(),
            marks: Vec::new(),
            last_direct_act: None,
            lifted_restriction: false,
        };
        self.by_path.get(path).unwrap_or(&EMPTY)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&RawPath, &EntryDecisions)> {
        self.by_path.iter()
    }

    pub fn has_restrictions(&self) -> bool {
        self.by_path.values().any(EntryDecisions::restricts)
    }

    /// The paths that have decisions among `path` and its ancestors, root first.
    pub fn along_path<'a>(
        &'a self,
        path: &'a RawPath,
    ) -> impl Iterator<Item = (&'a RawPath, &'a EntryDecisions)> {
        let prefixes = prefix_hashes(path).take_while(|_| !self.by_path.is_empty());
        prefixes.filter(|(_, hash)| self.path_hashes.contains(hash)).filter_map(|(length, _)| {
            self.by_path.get_key_value(&RawPath::from(path.as_bytes()[..length].to_vec()))
        })
    }

    /// The rules of `path` and of its ancestors, combined.
    pub fn effective_schedule(&self, path: &RawPath) -> Schedule {
        let rules = self.along_path(path).flat_map(|(_, entry)| &entry.rules);
        rules.map(|(period, _)| period.clone()).collect()
    }

    /// The act that excluded `path` or one of its ancestors.
    pub fn effective_exclusion(&self, path: &RawPath) -> Option<Provenance> {
        self.along_path(path).find_map(|(_, entry)| entry.exclusion())
    }

    /// Whether staff restored the system clutter at `path`.
    pub fn is_clutter_restored(&self, path: &RawPath) -> bool {
        self.along_path(path)
            .any(|(_, entry)| entry.inclusion.is_some_and(|(is_included, _)| is_included))
    }

    /// The rules and exclusions that are in force here but not in `other`.
    pub fn restrictions_missing_from(&self, other: &Self) -> Vec<PathDecision> {
        let mut missing = Vec::new();
        for (path, entry) in self.iter() {
            let other_entry = other.for_path(path);
            let rules = entry.rules.iter().filter(|rule| !other_entry.rules.contains(rule));
            missing.extend(rules.map(|(rule, by)| {
                PathDecision::rule(path.clone(), rule, Replaces::Nothing).caused_by(by)
            }));
            let exclusion = entry.exclusion().filter(|_| other_entry.exclusion().is_none());
            missing.extend(exclusion.map(|by| {
                PathDecision::new(path.clone(), Decision::Inclusion(false)).caused_by(&by)
            }));
        }
        missing
    }

    pub fn is_hidden_on(&self, path: &RawPath, day: NaiveDate) -> bool {
        self.along_path(path).any(|(_, entry)| entry.is_hidden_on(day))
    }
}

/// The length and hash of each ancestor of `path`, root first, and then of `path`, in one pass.
fn prefix_hashes(path: &RawPath) -> impl Iterator<Item = (usize, u64)> {
    let bytes = path.as_bytes();
    let ends =
        (0..=bytes.len()).filter(|&end| end == 0 || bytes.get(end).is_none_or(|&b| b == b'/'));
    ends.scan((DefaultHasher::new(), 0), |(hasher, start), end| {
        hasher.write(&bytes[*start..end]);
        *start = end;
        Some((end, hasher.finish()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const BY: Provenance = Provenance { act: 1, version: VersionId(1), is_staff: true };

    fn year(year: i32) -> NaiveDate {
        NaiveDate::from_yo_opt(year, 1).unwrap()
    }

    #[test]
    fn a_folder_affects_its_descendants_but_not_a_sibling_with_a_longer_name() {
        let mut decisions = AccessionDecisions::default();
        decisions.apply(&PathDecision::new("a/b".into(), Decision::Inclusion(false)), BY);
        let paths = ["a", "a/b", "a/b/c", "a/bc"];
        let hidden = paths.map(|path| decisions.is_hidden_on(&path.into(), year(2030)));
        assert_eq!(hidden, [false, true, true, false]);
    }
}
