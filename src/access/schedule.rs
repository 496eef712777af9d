//! All the rules on one entry. "Closed until 2030" and "restricted permanently" cannot be ranked,
//! so both are kept, and on each day the strictest rule in force applies.

use std::fmt;

use chrono::NaiveDate;

use super::{Level, Period};

/// A set of periods in which none covers another, strictest first.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Schedule(Vec<Period>);

impl Schedule {
    /// The only way in which rules combine. It does not read the clock, so a wrong clock cannot
    /// drop a rule.
    pub fn add(&mut self, period: Period) {
        if period.level != Level::Open && !self.0.iter().any(|existing| existing.covers(&period)) {
            self.0.retain(|existing| !period.covers(existing));
            self.0.push(period);
            self.0.sort_by_key(|period| (std::cmp::Reverse(period.level), period.from));
        }
    }

    pub fn periods(&self) -> &[Period] {
        &self.0
    }

    pub fn level_on(&self, day: NaiveDate) -> Level {
        self.0.iter().map(|period| period.level_on(day)).max().unwrap_or(Level::Open)
    }

    /// Whether this is at least as strict as `other` on `day` and on every later day. This is the
    /// only definition of "stricter".
    pub fn is_as_strict_as(&self, other: &Self, day: NaiveDate) -> bool {
        let periods = self.0.iter().chain(&other.0);
        let change_days =
            periods.flat_map(|period| [period.from, period.until.and_then(|d| d.succ_opt())]);
        let mut days = change_days.flatten().filter(|&change_day| change_day > day).chain([day]);
        days.all(|day| self.level_on(day) >= other.level_on(day))
    }

    /// The periods that keep content from the public on `day` or later.
    pub fn withholding_from(&self, day: NaiveDate) -> Self {
        let withholds = |period: &&Period| {
            period.level >= Level::Restricted && period.until.is_none_or(|last| last >= day)
        };
        Self(self.0.iter().filter(withholds).cloned().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Extend<Period> for Schedule {
    fn extend<I: IntoIterator<Item = Period>>(&mut self, periods: I) {
        periods.into_iter().for_each(|period| self.add(period));
    }
}

impl FromIterator<Period> for Schedule {
    fn from_iter<I: IntoIterator<Item = Period>>(periods: I) -> Self {
        let mut schedule = Self::default();
        schedule.extend(periods);
        schedule
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let periods: Vec<_> = self.0.iter().map(Period::to_string).collect();
        f.write_str(&if periods.is_empty() {
            Level::Open.to_string()
        } else {
            periods.join(" and ")
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::RngSeed};

    use super::*;

    fn day(number: u32) -> NaiveDate {
        NaiveDate::from_yo_opt(2030, number).unwrap()
    }

    fn periods() -> impl Strategy<Value = Vec<Period>> {
        let end = || option::of((2..10_u32).prop_map(day));
        let period = (select(Level::ALL), end(), end());
        vec(
            period.prop_map(|(level, from, until)| Period { level, reason: None, from, until }),
            0..6,
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn each_day_has_the_strictest_of_the_rules_in_force(one in periods(), other in periods()) {
            let strictest = |periods: &[Period], day| {
                periods.iter().map(|period| period.level_on(day)).max().unwrap_or(Level::Open)
            };
            let a = Schedule::from_iter(one.clone());
            let b = Schedule::from_iter(other.clone());
            for day in (1..12).map(day) {
                prop_assert_eq!(a.level_on(day), strictest(&one, day));
            }
            let is_as_strict = (4..12).map(day).all(|day| strictest(&one, day) >= strictest(&other, day));
            prop_assert_eq!(a.is_as_strict_as(&b, day(4)), is_as_strict);
        }
    }
}
