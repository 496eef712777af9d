//! The decisions in force on one entry.

use chrono::NaiveDate;

use super::{PathDecision, Provenance, Replaces};
use crate::{
    access::{Decision, Level, Period, Schedule},
    model::{Description, Digest},
};

/// The decisions in force on one entry, without those of its ancestors.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct EntryDecisions {
    pub rules: Vec<(Period, Provenance)>,
    /// `false` excludes.
    pub inclusion: Option<(bool, Provenance)>,
    /// In the order in which they are overlaid.
    pub descriptions: Vec<(Description, Provenance)>,
    /// Reviews and dismissals.
    pub marks: Vec<(Decision, Provenance)>,
    /// The last act that named this entry and replaced all its rules.
    pub last_direct_act: Option<Provenance>,
    /// Whether the entry had a rule other than `Open` just before `last_direct_act`.
    pub lifted_restriction: bool,
}

impl EntryDecisions {
    /// Applies the next row of the log.
    pub fn apply(&mut self, decision: &PathDecision, by: Provenance) {
        match &decision.decision {
            Decision::Access(_) => {
                match decision.replaces {
                    Replaces::All => {
                        self.lifted_restriction = !self.schedule().is_empty();
                        self.last_direct_act = Some(by);
                        self.rules.clear();
                    }
                    Replaces::Level(level) => self.rules.retain(|(rule, _)| rule.level != level),
                    Replaces::Nothing => {}
                }
                self.rules.extend(decision.period().map(|period| (period, by)));
            }
            Decision::Inclusion(is_included) => self.inclusion = Some((*is_included, by)),
            Decision::Description(description) => {
                self.descriptions
                    .retain(|existing| (&existing.0, existing.1.act) != (description, by.act));
                self.descriptions.push((description.clone(), by));
            }
            mark => {
                self.marks.retain(|existing| (&existing.0, existing.1.act) != (mark, by.act));
                self.marks.push((mark.clone(), by));
            }
        }
    }

    pub fn schedule(&self) -> Schedule {
        self.rules.iter().map(|(period, _)| period.clone()).collect()
    }

    /// The single rule that a form or a sheet shows: the strictest in force, or else the newest.
    pub fn displayed_rule(&self, day: NaiveDate) -> Option<&Period> {
        let periods = self.rules.iter().map(|(period, _)| period).filter(|p| p.from <= Some(day));
        periods.max_by_key(|period| {
            let level = period.level_on(day);
            (
                level,
                period.until.filter(|_| level != Level::Open).unwrap_or(NaiveDate::MAX),
                period.reason.is_some(),
            )
        })
    }

    /// The act that excluded this entry.
    pub fn exclusion(&self) -> Option<Provenance> {
        self.inclusion.filter(|(is_included, _)| !is_included).map(|(_, by)| by)
    }

    /// Whether the entry is excluded or has any rule other than `Open`, whatever its dates.
    pub fn restricts(&self) -> bool {
        self.exclusion().is_some() || self.rules.iter().any(|(rule, _)| rule.level != Level::Open)
    }

    /// Whether even the entry's name is hidden from the public.
    pub fn is_hidden_on(&self, day: NaiveDate) -> bool {
        self.exclusion().is_some() || self.schedule().level_on(day) == Level::Closed
    }

    pub fn is_reviewed(&self, digest: Option<Digest>) -> bool {
        digest.is_some() && self.marks.iter().any(|(mark, _)| *mark == Decision::Reviewed(digest))
    }

    /// The transfer's description `base`, overlaid with those by staff.
    pub fn overlay_descriptions(&self, mut base: Description) -> Description {
        self.descriptions.iter().for_each(|(description, _)| base.overlay(description.clone()));
        base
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

    fn schedule_after(rules: &[(Level, Option<i32>, Replaces)]) -> String {
        let mut entry = EntryDecisions::default();
        for &(level, until, replaces) in rules {
            let period = Period::new(level, None, until.map(year));
            entry.apply(&PathDecision::rule("a".into(), &period, replaces), BY);
        }
        entry.schedule().to_string()
    }

    #[test]
    fn only_an_act_that_names_the_entry_replaces_its_rules() {
        let permanent = (Level::Restricted, None, Replaces::All);
        let combined = (Level::Closed, Some(2030), Replaces::Nothing);
        assert_eq!(
            schedule_after(&[permanent, combined]),
            "closed until 2030-01-01 and restricted"
        );
        assert_eq!(
            schedule_after(&[permanent, combined, (Level::Advisory, None, Replaces::All)]),
            "advisory"
        );
        let lifted = (Level::Open, None, Replaces::Level(Level::Closed));
        assert_eq!(schedule_after(&[permanent, combined, lifted]), "restricted");
    }
}
