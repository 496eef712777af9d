//! Turns what staff ask for, on any number of entries, into one act in the log.

use anyhow::{Result, bail, ensure};
use chrono::NaiveDate;

use super::{
    checks::{check_layout, check_version, checked_description, checked_rule},
    survey::{Filter, Set, Survey},
};
use crate::{
    access::{Decision, Level, Rule, View},
    catalogue::{Act, ActId, Origin},
    model::{Description, EntryId, RawPath},
    pipeline::{Archive, Refused},
};

const LONGEST_REASON: usize = 2000;

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    Access(Level, Option<NaiveDate>),
    /// `false` excludes; `true` puts back.
    Inclusion(bool),
    Describe(Description),
    /// On a folder, this and the next stand for each file in it, with the bytes that it has now.
    Reviewed,
    /// Findings of one kind, or of all.
    Dismiss(Option<String>),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    /// Paths as people type them, or ids.
    Named(Vec<Vec<u8>>),
    Matching(Filter),
}

impl Archive {
    /// `None` when there was nothing to decide on.
    pub async fn decide(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        target: &Target,
        change: Change,
    ) -> Result<Option<ActId>> {
        let reason = reason.map(str::trim).filter(|reason| !reason.is_empty());
        let decisions = match change {
            Change::Access(level, until) => {
                let rule =
                    checked_rule(view, Rule { level, reason: reason.map(Into::into), until })?;
                let mut paths = self.paths(view, target).await?;
                // Nobody has seen all that a filter matches, so it loosens only a level it names.
                if matches!(target, Target::Matching(filter) if filter.access.is_none()) {
                    let own = self.catalogue.own_rules(view.accession.id).await?;
                    let own =
                        |path: &RawPath| own.get(&EntryId::new(&view.accession.reference, path));
                    paths
                        .retain(|path| own(path).is_none_or(|own| own.level_on(view.day) <= level));
                }
                paths.into_iter().map(|path| (path, Decision::Access(rule.clone()))).collect()
            }
            Change::Inclusion(is_in) => {
                let paths = self.paths(view, target).await?;
                let advice = "a whole accession cannot be left out: withdraw or close it";
                ensure!(
                    is_in || !paths.contains(&RawPath::root()),
                    Refused::Invalid(advice.into())
                );
                paths.into_iter().map(|path| (path, Decision::Inclusion(is_in))).collect()
            }
            Change::Describe(description) => self.describing(view, target, description).await?,
            Change::Reviewed | Change::Dismiss(_) => self.marking(view, target, &change).await?,
        };
        self.record_act(view, actor, reason, &decisions).await
    }

    pub(super) async fn record_act(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        decisions: &[(RawPath, Decision)],
    ) -> Result<Option<ActId>> {
        if decisions.is_empty() {
            return Ok(None);
        }
        let act = act_of(actor, reason)?;
        Ok(Some(self.catalogue.decide(&view.accession, act, decisions).await?))
    }

    pub async fn undo(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        id: ActId,
    ) -> Result<ActId> {
        let undo = self.catalogue.undo(view.accession.id, act_of(actor, reason)?, id).await?;
        let cause = format!("{id} is not a standing decision of {}", view.accession.reference);
        Ok(undo.ok_or(Refused::Conflict(cause))?)
    }

    async fn paths(&self, view: &View, target: &Target) -> Result<Vec<RawPath>> {
        match target {
            Target::Named(names) => {
                let mut paths = Vec::new();
                for name in names {
                    paths.push(self.resolve_path(view, name).await?);
                }
                Ok(paths)
            }
            Target::Matching(filter) => {
                let set = self.matching(&self.survey_of(view).await?, filter).await?;
                let found =
                    self.catalogue.paths_at(view.version.id, &Vec::from_iter(set.iter())).await?;
                Ok(found.into_iter().map(|(_, path, _)| path).collect())
            }
        }
    }

    /// Positions mean nothing in another version.
    async fn survey_of(&self, view: &View) -> Result<Survey> {
        let survey = self.survey(&view.accession.reference).await?;
        check_version(&survey.view, Some(view.version.number))?;
        Ok(survey)
    }

    async fn describing(
        &self,
        view: &View,
        target: &Target,
        description: Description,
    ) -> Result<Vec<(RawPath, Decision)>> {
        let description = checked_description(description)?;
        if description == Description::default() {
            return Ok(Vec::new());
        }
        let paths = self.paths(view, target).await?;
        if description.viewing_direction.is_some() || !description.behaviors.is_empty() {
            let id = |path| EntryId::new(&view.accession.reference, path);
            let ids: Vec<_> = paths.iter().map(id).collect();
            for record in self.catalogue.records_by_id(view.version.id, &ids).await? {
                check_layout(&description, &record.entry)?;
            }
        }
        Ok(paths
            .into_iter()
            .map(|path| (path, Decision::Description(description.clone())))
            .collect())
    }

    async fn marking(
        &self,
        view: &View,
        target: &Target,
        change: &Change,
    ) -> Result<Vec<(RawPath, Decision)>> {
        let survey = self.survey_of(view).await?;
        let chosen = match target {
            Target::Matching(filter) => self.matching(&survey, filter).await?,
            Target::Named(_) => {
                let id = |path| EntryId::new(&view.accession.reference, path);
                let ids: Vec<_> = self.paths(view, target).await?.iter().map(id).collect();
                let records = self.catalogue.records_by_id(view.version.id, &ids).await?;
                Set::from(&records.iter().map(|r| r.entry.position..=r.entry.last).collect())
            }
        };
        let undismissed = |position| -> Vec<String> {
            let kinds = survey.facts.findings.iter().filter(|&(kind, set)| {
                !matches!(change, Change::Dismiss(Some(wanted)) if wanted != kind)
                    && set.contains(position)
                    && !survey.is_dismissed(kind, position)
            });
            kinds.map(|(kind, _)| kind.clone()).collect()
        };
        let is_due = |&position: &_| match change {
            Change::Reviewed => !survey.is_reviewed(position),
            _ => !undismissed(position).is_empty(),
        };
        let positions: Vec<_> = (&chosen & &survey.facts.read).iter().filter(is_due).collect();
        let files = self.catalogue.paths_at(view.version.id, &positions).await?;
        let mark = |(position, path, digest): (_, _, Option<_>)| match change {
            Change::Reviewed => Some((path, Decision::Reviewed(digest))),
            _ => {
                Some((path, Decision::Dismissed { sha256: digest?, kinds: undismissed(position) }))
            }
        };
        Ok(files.into_iter().filter_map(mark).collect())
    }
}

fn act_of<'a>(actor: &'a str, reason: Option<&'a str>) -> Result<Act<'a>> {
    if reason.is_some_and(|reason| reason.chars().count() > LONGEST_REASON) {
        bail!(Refused::Invalid(format!("a reason can have at most {LONGEST_REASON} characters")));
    }
    Ok(Act { actor, origin: Origin::Staff, reason })
}
