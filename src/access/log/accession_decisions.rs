//! The decisions in force on a whole accession, and what each path inherits from its ancestors.

use std::collections::{HashMap, HashSet};

use chrono::NaiveDate;

use super::{EntryDecisions, PathDecision, Provenance, Replaces};
use crate::{
    access::{Decision, Level, Schedule},
    model::RawPath,
};

/// The decisions in force on one accession, by path.
#[derive(Debug, Clone, Default)]
pub(crate) struct AccessionDecisions {
    by_path: HashMap<RawPath, EntryDecisions>,
    /// The lengths of the keys of `by_path`. In a deep tree this avoids hashing every ancestor of
    /// every file.
    path_lengths: HashSet<usize>,
}

impl AccessionDecisions {
    /// Call in log order, for each decision that was not undone.
    pub fn apply(&mut self, decision: &PathDecision, by: Provenance) {
        self.path_lengths.insert(decision.path.as_bytes().len());
        self.by_path.entry(decision.path.clone()).or_default().apply(decision, by);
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
        let bytes = path.as_bytes();
        let prefix_lengths = (0..=bytes.len())
            .filter(|&length| length == 0 || bytes.get(length).is_none_or(|&b| b == b'/'));
        prefix_lengths.filter(|length| self.path_lengths.contains(length)).filter_map(|length| {
            self.by_path.get_key_value(&RawPath::from(bytes[..length].to_vec()))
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

    /// Whether `listing`, which names the files in `folder`, must be closed because one of them is
    /// closed or excluded. A later decision on the listing itself overrides this.
    pub fn must_close_listing(&self, listing: &RawPath, folder: &RawPath, day: NaiveDate) -> bool {
        let listing_act = self.for_path(listing).last_direct_act.map_or(0, |by| by.act);
        let mut inside = self.iter().filter(|(path, _)| path.is_within(folder) && *path != listing);
        inside.any(|(_, entry)| {
            let closures =
                entry.rules.iter().filter(|(period, _)| period.level_on(day) == Level::Closed);
            closures.map(|(_, by)| *by).chain(entry.exclusion()).any(|by| by.act > listing_act)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::VersionId;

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
