//! The counts and charts of an accession.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};

use super::{
    filter::{Filter, Location},
    index::ReviewIndex,
    position_set::PositionSet,
};
use crate::{access::Level, model::Timestamp, screen::finding::Severity};

const MAX_BARS: usize = 12;

/// Numbers of files. Links and special files count as files, and folders do not count. The first
/// six count the source's own files. The rest count members too.
#[derive(Debug, Clone)]
pub struct AccessionOverview {
    /// `shown + closed + left_out`.
    pub found: u64,
    pub shown: u64,
    pub closed: u64,
    pub left_out: u64,
    /// Among those shown, as is `restricted`.
    pub advisory: u64,
    pub restricted: u64,
    pub unreviewed: u64,
    pub flagged: u64,
    pub unscreened: u64,
    /// Among the unscreened: those that only wait for screening to run.
    pub due: u64,
    pub failed: u64,
    pub mismatched: u64,
    pub duplicates: u64,
}

#[derive(Debug, Clone)]
pub struct ChartBar {
    pub label: String,
    pub files: u64,
    /// What it counts; `None` for a bar of all the rest.
    pub filter: Option<Filter>,
}

/// Where the source's own files went, or the members.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AccessCounts {
    /// `shown + unlisted + closed + left_out`.
    pub found: u64,
    pub shown: u64,
    /// Inside a restricted container.
    pub unlisted: u64,
    pub closed: u64,
    pub left_out: u64,
    /// Among those shown, as is `restricted`.
    pub advisory: u64,
    pub restricted: u64,
}

impl ReviewIndex {
    pub(crate) fn access_counts(&self, location: Location) -> AccessCounts {
        let count = |set: &PositionSet| self.located(set, location).count();
        let shown = self.shown();
        AccessCounts {
            found: count(&self.facts.files),
            shown: count(&shown),
            unlisted: count(&self.unlisted()),
            closed: count(&(&self.kept & &self.at_level(Level::Closed))),
            left_out: count(&(&self.facts.files & &self.left_out)),
            advisory: count(&(&shown & &self.at_level(Level::Advisory))),
            restricted: count(&(&shown & &self.at_level(Level::Restricted))),
        }
    }

    pub fn overview(&self) -> AccessionOverview {
        let facts = &self.facts;
        let kept = |set: &PositionSet| self.count_kept(set);
        let AccessCounts { found, shown, closed, left_out, advisory, restricted, .. } =
            self.access_counts(Location::Source);
        AccessionOverview {
            found,
            shown,
            closed,
            left_out,
            advisory,
            restricted,
            unreviewed: self.unreviewed.count(),
            flagged: self.flagged.count(),
            unscreened: (&self.kept - &facts.screened).count(),
            due: kept(&facts.due),
            failed: kept(&facts.failed),
            mismatched: kept(&facts.mismatched),
            duplicates: kept(&facts.duplicates),
        }
    }

    /// A bar for each format, the commonest first.
    pub fn formats(&self) -> Vec<ChartBar> {
        let mut counts = vec![0; self.facts.formats.len() + 1];
        self.kept.iter().for_each(|at| counts[self.facts.format[at as usize] as usize] += 1);
        let bar = |(name, &number): (&String, &u32)| ChartBar {
            label: name.clone(),
            files: counts[number as usize],
            filter: Some(Filter { format: Some(name.clone()), ..Filter::default() }),
        };
        let mut bars: Vec<_> = self.facts.formats.iter().map(bar).filter(|b| b.files > 0).collect();
        bars.sort_by_key(|bar| std::cmp::Reverse(bar.files));
        if bars.len() > MAX_BARS {
            let rest = bars.split_off(MAX_BARS - 1);
            let files = rest.iter().map(|bar| bar.files).sum();
            bars.push(ChartBar {
                label: format!("{} other formats", rest.len()),
                files,
                filter: None,
            });
        }
        bars
    }

    /// What the last bar of [`Self::formats`] counts, where that has no filter.
    pub(crate) fn in_other_formats(&self) -> PositionSet {
        let charted = self
            .formats()
            .into_iter()
            .filter_map(|bar| self.facts.formats.get(&bar.filter?.format?).copied());
        let charted: Vec<u32> = charted.chain([0]).collect();
        self.kept.filter_by(&self.facts.format, |format| !charted.contains(format))
    }

    /// The same for [`Self::dates`].
    pub(crate) fn undated(&self) -> PositionSet {
        let is_undated =
            |&at: &_| Timestamp { seconds: self.date_at(at), nanos: 0 }.to_utc().is_none();
        self.kept.iter().filter(is_undated).collect()
    }

    /// The files of which nothing was screened.
    pub(crate) fn not_screened(&self) -> PositionSet {
        &(&self.facts.files - &self.facts.screened) - &self.content.partly_screened
    }

    /// The containers of which something did not become members.
    pub(crate) fn not_unpacked(&self) -> PositionSet {
        self.content.not_unpacked.keys().copied().collect()
    }

    pub(crate) fn with_contact_details(&self) -> PositionSet {
        self.with_findings(|key| key.severity == Severity::Low)
    }

    /// How many of `set` are not left out.
    pub(crate) fn count_kept(&self, set: &PositionSet) -> u64 {
        (&self.kept & set).count()
    }

    /// Authors and correspondents with their numbers of files, the commonest first.
    pub(crate) fn people(&self) -> Vec<(&str, u64)> {
        let people =
            self.content.people.iter().map(|(name, it)| (name.as_str(), self.count_kept(it)));
        let mut people: Vec<_> = people.filter(|&(_, files)| files > 0).collect();
        people.sort_by_key(|&(_, files)| std::cmp::Reverse(files));
        people
    }

    /// A bar for each year of the files' best dates, or for ranges of years if there are many.
    pub fn dates(&self) -> Vec<ChartBar> {
        let mut years: BTreeMap<Option<i32>, u64> = BTreeMap::new();
        let days: Vec<_> = self.kept.iter().map(|at| self.date_at(at).div_euclid(86_400)).collect();
        for run in days.chunk_by(|a, b| a == b) {
            let time = Timestamp { seconds: run[0].saturating_mul(86_400), nanos: 0 };
            *years.entry(time.to_utc().map(|time| time.year())).or_default() += run.len() as u64;
        }
        let unknown = years.remove(&None);
        let group_by_years = |length: i32| {
            let mut groups: BTreeMap<(i32, i32), u64> = BTreeMap::new();
            for (year, files) in &years {
                let first = year.unwrap_or(0) / length * length;
                *groups.entry((first, first + length - 1)).or_default() += files;
            }
            Some(groups).filter(|groups| groups.len() <= MAX_BARS)
        };
        let groups =
            [1, 2, 5, 10, 25, 100, 1000].into_iter().find_map(group_by_years).unwrap_or_default();
        let bar = |((first, last), files): ((i32, i32), u64)| {
            let from = NaiveDate::from_yo_opt(first, 1);
            let to = NaiveDate::from_ymd_opt(last, 12, 31);
            let label = if first == last { first.to_string() } else { format!("{first}–{last}") };
            ChartBar { label, files, filter: Some(Filter { from, to, ..Filter::default() }) }
        };
        let unknown =
            unknown.map(|files| ChartBar { label: "Unknown".into(), files, filter: None });
        groups.into_iter().map(bar).chain(unknown).collect()
    }
}
