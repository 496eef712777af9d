//! The released form of a transfer's metadata, with one rule for each path.

use crate::{
    access::{Level, Rule, Schedule},
    model::{Description, Problem, RawPath},
    transfer::Transfer,
};

#[deprecated]
#[doc(hidden)]
#[derive(Debug, Default, PartialEq)]
pub struct Sidecar {
    pub problems: Vec<Problem>,
    pub descriptions: Vec<(RawPath, Description)>,
    pub rules: Vec<(RawPath, Rule)>,
    pub notes: Vec<(String, String)>,
}

impl Transfer {
    #[deprecated]
    #[doc(hidden)]
    pub fn finish(self) -> Sidecar {
        let mut metadata = self.into_metadata(None);
        for (path, description) in metadata.supplied.unwrap_or_default() {
            metadata.descriptions.entry(path).or_default().overlay(description);
        }
        Sidecar {
            problems: metadata.problems,
            descriptions: metadata.descriptions.into_iter().collect(),
            rules: metadata.rules.iter().map(|(path, it)| (path.clone(), one_rule(it))).collect(),
            notes: metadata.notes,
        }
    }
}

/// One rule that is never more open than `schedule`: its strictest level, until its last day.
pub(crate) fn one_rule(schedule: &Schedule) -> Rule {
    let periods = schedule.periods();
    let until =
        periods.iter().map(|period| period.until).reduce(|a, b| a.zip(b).map(|(a, b)| a.max(b)));
    let open = Rule { level: Level::Open, reason: None, until: None };
    Rule { until: until.flatten(), ..periods.first().map_or(open, |strictest| strictest.rule()) }
}
