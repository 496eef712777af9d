//! Turns what staff ask for, on any number of entries, into one act in the log.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use chrono::NaiveDate;

use super::{
    checks::{check_layout, check_version, checked_description, checked_rule},
    survey::{Filter, Selection, Set, Survey},
    values::{EntryState, ValueChange, reconcile},
};
use crate::{
    access::{Decided, Decision, Level, Period, Replaces, Rule, Standings, View},
    archive::{Archive, Refused},
    catalogue::{Act, ActId, ActWriter, LogQuery, Origin},
    model::{Description, Digest, EntryId, LeftOut, RawPath},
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
pub(crate) enum Entries {
    /// Paths as people type them, or ids.
    Named(Vec<Vec<u8>>),
    Selected(Selection),
}

#[derive(Debug, Clone)]
pub(crate) struct DecisionRequest<'a> {
    pub actor: &'a str,
    pub reason: Option<&'a str>,
    pub entries: Entries,
    pub change: Change,
    /// Whether it edits the entry's rule of this level, and leaves any others.
    pub is_edit: bool,
    /// The newest act that its sender could know of. It undoes no later one.
    pub seen: Option<ActId>,
    /// A hash of the form that it came in. The same form twice in a row makes one act.
    pub form: Option<Digest>,
}

impl<'a> DecisionRequest<'a> {
    pub fn new(actor: &'a str, reason: Option<&'a str>, entries: Entries, change: Change) -> Self {
        Self { actor, reason, entries, change, is_edit: false, seen: None, form: None }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Recorded {
    /// `None` when there was nothing to record.
    pub act: Option<ActId>,
    /// How many entries it was meant for and could not be applied to.
    pub skipped: u64,
}

/// Nothing was recorded, because it would undo what others have decided since.
#[derive(Debug, Clone, thiserror::Error)]
#[error("somebody else has decided on the same entries meanwhile")]
pub(crate) struct Conflict {
    /// Each with who made it.
    pub changes: Vec<(ValueChange, String)>,
    /// The newest act that was taken into account.
    pub newest: ActId,
}

/// The decisions of one request, before the log is looked at.
#[derive(Default)]
struct Plan {
    decisions: Vec<Decided>,
    skipped: u64,
}

impl Plan {
    fn of(decisions: impl IntoIterator<Item = Decided>) -> Self {
        Self { decisions: decisions.into_iter().collect(), skipped: 0 }
    }
}

impl Archive {
    pub(crate) async fn record_decision(
        &self,
        view: &View,
        request: DecisionRequest<'_>,
    ) -> Result<Result<Recorded, Conflict>> {
        let reason = request.reason.map(str::trim).filter(|reason| !reason.is_empty());
        let (act, reference) = (act_of(request.actor, reason)?, &view.accession.reference);
        let Plan { mut decisions, skipped } = match &request.change {
            &Change::Access(level, until) => {
                let rule =
                    checked_rule(view, Rule { level, reason: reason.map(Into::into), until })?;
                self.plan_access(view, &request, &rule.into()).await?
            }
            Change::Inclusion(false) => self.plan_exclusion(view, &request.entries).await?,
            Change::Inclusion(true) => self.plan_putting_back(view, &request.entries).await?,
            Change::Describe(description) => {
                self.plan_description(view, &request.entries, description).await?
            }
            Change::Reviewed | Change::Dismiss(_) => {
                self.plan_marks(view, &request.entries, &request.change).await?
            }
        };
        let ids: Vec<_> = decisions.iter().map(|it| EntryId::new(reference, &it.path)).collect();
        let described = match request.change {
            Change::Describe(_) => {
                self.catalogue.transfer_descriptions(view.version.id, &ids).await?
            }
            _ => HashMap::new(),
        };

        let mut writer = self.catalogue.act_writer(&view.accession).await?;
        writer.form = request.form;
        writer.skipped = skipped;
        if let Some(act) = writer.repeated().await? {
            return Ok(Ok(Recorded { act: Some(act), skipped }));
        }
        if let Some(seen) = request.seen
            && let Some(conflict) =
                conflict(&mut writer, view, seen, &mut decisions, &described).await?
        {
            return Ok(Err(conflict));
        }
        let act = match decisions.is_empty() {
            true => None,
            false => Some(writer.commit(act, &decisions).await?),
        };
        Ok(Ok(Recorded { act, skipped }))
    }

    pub async fn undo(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        id: ActId,
    ) -> Result<ActId> {
        self.undo_once(view, act_of(actor, reason)?, id, None).await
    }

    /// The same `form` twice in a row makes one act.
    pub(crate) async fn undo_once(
        &self,
        view: &View,
        act: Act<'_>,
        id: ActId,
        form: Option<Digest>,
    ) -> Result<ActId> {
        let mut writer = self.catalogue.act_writer(&view.accession).await?;
        writer.form = form;
        if let Some(undo) = writer.repeated().await? {
            return Ok(undo);
        }
        let cause = format!(
            "{id} is not a standing decision of {}: it may have been undone already",
            view.accession.reference
        );
        Ok(writer.undo(act, id).await?.ok_or(Refused::Conflict(cause))?)
    }

    /// Nobody has seen all that a filter matches, so its rule is combined with each entry's own.
    /// It loosens only a level that it names.
    async fn plan_access(
        &self,
        view: &View,
        request: &DecisionRequest<'_>,
        period: &Period,
    ) -> Result<Plan> {
        let replaces =
            match &request.entries {
                Entries::Named(_) if request.is_edit => Replaces::Level(period.level),
                Entries::Named(_) => Replaces::All,
                Entries::Selected(Selection {
                    filter: Filter { access: Some(named), .. }, ..
                }) if *named > period.level => Replaces::Level(*named),
                Entries::Selected(_) => Replaces::Nothing,
            };
        let mut paths = self.paths(view, &request.entries).await?;
        let mut skipped = 0;
        if period.level == Level::Open && matches!(request.entries, Entries::Selected(_)) {
            let standings = self.catalogue.standings(view.accession.id, LogQuery::ACCESS).await?;
            paths.retain(|path| {
                let lifts = standings
                    .of(path)
                    .rules
                    .iter()
                    .any(|rule| replaces == Replaces::Level(rule.0.level));
                skipped += u64::from(
                    !lifts && standings.effective(path).level_on(view.day) != Level::Open,
                );
                lifts
            });
        }
        Ok(Plan {
            skipped,
            ..Plan::of(paths.into_iter().map(|path| Decided::rule(path, period, replaces)))
        })
    }

    async fn plan_exclusion(&self, view: &View, entries: &Entries) -> Result<Plan> {
        let paths = self.paths(view, entries).await?;
        let advice = "a whole accession cannot be left out: withdraw or close it";
        ensure!(!paths.contains(&RawPath::root()), Refused::Invalid(advice.into()));
        Ok(Plan::of(paths.into_iter().map(|path| Decided::new(path, Decision::Inclusion(false)))))
    }

    /// Only system clutter, and an entry that was itself excluded, can be put back.
    async fn plan_putting_back(&self, view: &View, entries: &Entries) -> Result<Plan> {
        let paths = self.paths(view, entries).await?;
        let ids: Vec<_> =
            paths.iter().map(|path| EntryId::new(&view.accession.reference, path)).collect();
        let records = self.catalogue.records_by_id(view.version.id, &ids).await?;
        let observed: HashMap<_, _> =
            records.into_iter().map(|it| (it.entry.path, it.entry.left_out)).collect();
        let left_out = |path: &RawPath| observed.get(path).copied().flatten();
        let standings = self.catalogue.standings(view.accession.id, LogQuery::ACCESS).await?;
        let (lifted, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| match left_out(path) {
                None => standings.of(path).exclusion().is_some(),
                Some(LeftOut::Clutter) => {
                    !standings.is_put_back(path) || standings.of(path).exclusion().is_some()
                }
                Some(_) => false,
            });
        let lifted_set: std::collections::HashSet<_> = lifted.iter().collect();
        let stays_out = |path: &&RawPath| {
            let mut above = standings.down_to(path);
            left_out(path).is_some_and(|reason| reason != LeftOut::Clutter)
                || above.any(|(holder, standing)| {
                    standing.exclusion().is_some() && !lifted_set.contains(holder)
                })
        };
        let skipped = others.iter().filter(stays_out).count() as u64;
        Ok(Plan {
            skipped,
            ..Plan::of(lifted.into_iter().map(|path| Decided::new(path, Decision::Inclusion(true))))
        })
    }

    async fn plan_description(
        &self,
        view: &View,
        entries: &Entries,
        description: &Description,
    ) -> Result<Plan> {
        let description = checked_description(description.clone())?;
        if description == Description::default() {
            return Ok(Plan::default());
        }
        let paths = self.paths(view, entries).await?;
        if description.viewing_direction.is_some() || !description.behaviors.is_empty() {
            let id = |path| EntryId::new(&view.accession.reference, path);
            let ids: Vec<_> = paths.iter().map(id).collect();
            for record in self.catalogue.records_by_id(view.version.id, &ids).await? {
                check_layout(&description, &record.entry)?;
            }
        }
        Ok(Plan::of(
            paths
                .into_iter()
                .map(|path| Decided::new(path, Decision::Description(description.clone()))),
        ))
    }

    async fn plan_marks(&self, view: &View, entries: &Entries, change: &Change) -> Result<Plan> {
        let survey = self.survey_of(view).await?;
        let (chosen, absent) = match entries {
            Entries::Selected(selection) => (self.selected(&survey, selection).await?, 0),
            Entries::Named(_) => {
                let id = |path| EntryId::new(&view.accession.reference, path);
                let ids: std::collections::HashSet<_> =
                    self.paths(view, entries).await?.iter().map(id).collect();
                let records = self
                    .catalogue
                    .records_by_id(view.version.id, &Vec::from_iter(ids.clone()))
                    .await?;
                let spans = records.iter().map(|r| r.entry.position..=r.entry.last).collect();
                (Set::from(&spans), ids.len() - records.len())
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
        let mark = |(position, path, digest): (_, _, Option<_>)| {
            let decision = match change {
                Change::Reviewed => Decision::Reviewed(digest),
                _ => Decision::Dismissed { sha256: digest?, kinds: undismissed(position) },
            };
            Some(Decided::new(path, decision))
        };
        let unread = (&(&chosen & &survey.facts.files) - &survey.facts.read).count();
        let skipped = absent as u64 + if *change == Change::Reviewed { unread } else { 0 };
        Ok(Plan { skipped, ..Plan::of(files.into_iter().filter_map(mark)) })
    }

    async fn paths(&self, view: &View, entries: &Entries) -> Result<Vec<RawPath>> {
        match entries {
            Entries::Named(names) => {
                let mut paths = Vec::new();
                for name in names {
                    paths.push(self.resolve_path(view, name).await?);
                }
                Ok(paths)
            }
            Entries::Selected(selection) => {
                let set = self.selected(&self.survey_of(view).await?, selection).await?;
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
}

/// What `decisions` would undo of the acts after `seen`.
async fn conflict(
    writer: &mut ActWriter,
    view: &View,
    seen: ActId,
    decisions: &mut [Decided],
    described: &HashMap<EntryId, Description>,
) -> Result<Option<Conflict>> {
    let reference = &view.accession.reference;
    let ids: Vec<_> = decisions.iter().map(|it| EntryId::new(reference, &it.path)).collect();
    let actors = writer.actors_since(seen, &ids).await?;
    if actors.is_empty() {
        return Ok(None);
    }
    let touched: Vec<_> = actors.keys().copied().collect();
    let query = LogQuery::EVERYTHING.on(&touched);
    let (base, now) = (writer.standings(query.as_of(seen)).await?, writer.standings(query).await?);
    let mut changes = Vec::new();
    for (decided, id) in decisions.iter_mut().zip(ids) {
        let Some(actor) = actors.get(&id) else { continue };
        let state = |standings: &Standings| {
            EntryState::new(standings.of(&decided.path), described.get(&id))
        };
        let (base, now) = (state(&base), state(&now));
        let undone = reconcile(decided, (&base, &now), reference, view.day);
        changes.extend(undone.into_iter().map(|change| (change, actor.clone())));
    }
    let newest = writer.newest().await?;
    Ok((!changes.is_empty()).then_some(Conflict { changes, newest }))
}

pub(crate) fn act_of<'a>(actor: &'a str, reason: Option<&'a str>) -> Result<Act<'a>> {
    if reason.is_some_and(|reason| reason.chars().count() > LONGEST_REASON) {
        bail!(Refused::Invalid(format!("a reason can have at most {LONGEST_REASON} characters")));
    }
    Ok(Act { actor, origin: Origin::Staff, reason })
}
