//! The counts and charts of an accession, and what publishing it would change.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::{Datelike, NaiveDate};

use super::{Filter, GoneFiles, Set, Survey};
use crate::{
    access::Level,
    archive::Archive,
    model::{RawPath, Timestamp},
};

const MOST_BARS: usize = 12;
/// Of the files that publishing would take away, this many are named.
const NAMED: usize = 20;

/// Numbers of files. Links and special files count as files, and folders do not count.
#[derive(Debug, Clone)]
pub struct Overview {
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
pub struct Bar {
    pub label: String,
    pub files: u64,
    /// What it counts; `None` for a bar of all the rest.
    pub filter: Option<Filter>,
}

/// How the public's files would differ after publishing. What is closed or left out is in no count.
#[derive(Debug, Clone, Default)]
pub struct Outlook {
    pub added: u64,
    pub changed: u64,
    pub removed: u64,
    pub first_removed: Vec<RawPath>,
    /// Among the files whose content anybody could then see, as is `unscreened`.
    pub unreviewed: u64,
    pub unscreened: u64,
}

impl Survey {
    pub fn overview(&self) -> Overview {
        let (facts, kept) = (&self.facts, |set: &Set| (&self.kept & set).count());
        let closed = kept(&self.at(Level::Closed));
        Overview {
            found: facts.files.count(),
            shown: self.kept.count() - closed,
            closed,
            left_out: (&facts.files & &self.left_out).count(),
            advisory: kept(&self.at(Level::Advisory)),
            restricted: kept(&self.at(Level::Restricted)),
            unreviewed: self.unreviewed.count(),
            flagged: self.flagged.count(),
            unscreened: (&self.kept - &facts.screened).count(),
            due: kept(&facts.due),
            failed: kept(&facts.failed),
            mismatched: kept(&facts.mismatched),
            duplicates: kept(&facts.duplicates),
        }
    }

    /// The commonest first.
    pub fn formats(&self) -> Vec<Bar> {
        let mut counts = vec![0; self.facts.formats.len() + 1];
        self.kept.iter().for_each(|at| counts[self.facts.format[at as usize] as usize] += 1);
        let bar = |(name, &number): (&String, &u32)| Bar {
            label: name.clone(),
            files: counts[number as usize],
            filter: Some(Filter { format: Some(name.clone()), ..Filter::default() }),
        };
        let mut bars: Vec<_> = self.facts.formats.iter().map(bar).filter(|b| b.files > 0).collect();
        bars.sort_by_key(|bar| std::cmp::Reverse(bar.files));
        if bars.len() > MOST_BARS {
            let rest = bars.split_off(MOST_BARS - 1);
            let files = rest.iter().map(|bar| bar.files).sum();
            bars.push(Bar { label: format!("{} other formats", rest.len()), files, filter: None });
        }
        bars
    }

    /// What the last bar of [`Self::formats`] counts, where that has no filter.
    pub(crate) fn in_other_formats(&self) -> Set {
        let own = self
            .formats()
            .into_iter()
            .filter_map(|bar| self.facts.formats.get(&bar.filter?.format?).copied());
        let own: Vec<u32> = own.chain([0]).collect();
        self.kept.having(&self.facts.format, |format| !own.contains(format))
    }

    /// The same for [`Self::dates`].
    pub(crate) fn undated(&self) -> Set {
        self.kept.having(&self.facts.modified, |&seconds| {
            Timestamp { seconds, nanos: 0 }.to_utc().is_none()
        })
    }

    /// By year of modification, or by runs of years where there are many.
    pub fn dates(&self) -> Vec<Bar> {
        let mut years: BTreeMap<Option<i32>, u64> = BTreeMap::new();
        let days: Vec<_> = self
            .kept
            .iter()
            .map(|at| self.facts.modified[at as usize].div_euclid(86_400))
            .collect();
        for run in days.chunk_by(|a, b| a == b) {
            let time = Timestamp { seconds: run[0].saturating_mul(86_400), nanos: 0 };
            *years.entry(time.to_utc().map(|time| time.year())).or_default() += run.len() as u64;
        }
        let unknown = years.remove(&None);
        let by_runs = |length: i32| {
            let mut runs: BTreeMap<(i32, i32), u64> = BTreeMap::new();
            for (year, files) in &years {
                let first = year.unwrap_or(0) / length * length;
                *runs.entry((first, first + length - 1)).or_default() += files;
            }
            Some(runs).filter(|runs| runs.len() <= MOST_BARS)
        };
        let runs = [1, 2, 5, 10, 25, 100, 1000].into_iter().find_map(by_runs).unwrap_or_default();
        let bar = |((first, last), files): ((i32, i32), u64)| {
            let (from, to) =
                (NaiveDate::from_yo_opt(first, 1), NaiveDate::from_ymd_opt(last, 12, 31));
            let label = if first == last { first.to_string() } else { format!("{first}–{last}") };
            Bar { label, files, filter: Some(Filter { from, to, ..Filter::default() }) }
        };
        let unknown = unknown.map(|files| Bar { label: "Unknown".into(), files, filter: None });
        runs.into_iter().map(bar).chain(unknown).collect()
    }
}

impl Archive {
    pub async fn outlook(&self, survey: &Survey) -> Result<Outlook> {
        let (shown, readable) = (survey.shown(), survey.readable());
        let [added, changed] = &*self.differences(survey).await?;
        let mut outlook = Outlook {
            added: (&shown & added).count(),
            changed: (&shown & changed).count(),
            unreviewed: (&readable & &survey.unreviewed).count(),
            unscreened: (&readable - &survey.facts.screened).count(),
            ..Outlook::default()
        };
        if let Some(GoneFiles { view, positions }) = self.gone_files(survey, None).await? {
            outlook.removed = positions.len() as u64;
            let first = self
                .catalogue
                .paths_at(view.version.id, &positions[..positions.len().min(NAMED)])
                .await?;
            outlook.first_removed = first.into_iter().map(|(_, path, _)| path).collect();
        }
        Ok(outlook)
    }
}
