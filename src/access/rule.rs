//! An access level with its reason and its dates.

use std::fmt;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::Level;

/// An access level with a reason and an end date. Stored as JSON: never rename a field.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rule {
    pub level: Level,
    /// For staff only.
    pub reason: Option<String>,
    /// The last day, in UTC, on which the level applies.
    pub until: Option<NaiveDate>,
}

impl Rule {
    pub fn level_on(&self, day: NaiveDate) -> Level {
        Period::new(self.level, None, self.until).level_on(day)
    }
}

/// A [`Rule`] that can also have a first day. Both days are inclusive, in UTC.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Period {
    pub level: Level,
    /// For staff only.
    pub reason: Option<String>,
    /// Only a transfer sets this, for a permission that expires.
    pub from: Option<NaiveDate>,
    pub until: Option<NaiveDate>,
}

impl Period {
    pub fn new(level: Level, reason: Option<String>, until: Option<NaiveDate>) -> Self {
        Self { level, reason, from: None, until }
    }

    pub fn level_on(&self, day: NaiveDate) -> Level {
        let is_outside =
            self.from.is_some_and(|first| day < first) || self.until.is_some_and(|last| day > last);
        if is_outside { Level::Open } else { self.level }
    }

    /// Whether this is at least as strict as `other` on every day, which makes `other` redundant.
    pub fn covers(&self, other: &Self) -> bool {
        let last = |period: &Self| period.until.unwrap_or(NaiveDate::MAX);
        other.level == Level::Open
            || self.level >= other.level && self.from <= other.from && last(self) >= last(other)
    }

    /// This period without its first day, which is stored separately.
    pub fn rule(&self) -> Rule {
        Rule { level: self.level, reason: self.reason.clone(), until: self.until }
    }
}

impl From<Rule> for Period {
    fn from(Rule { level, reason, until }: Rule) -> Self {
        Self::new(level, reason, until)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.level)?;
        self.from.map_or(Ok(()), |day| write!(f, " from {day}"))?;
        self.until.map_or(Ok(()), |day| write!(f, " until {day}"))
    }
}
