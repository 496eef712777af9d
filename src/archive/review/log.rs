//! Summarises a logged act for staff, with its old and new values and the entries that it skipped.

use std::collections::HashSet;

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::Serialize;

use super::{
    OpenCopy,
    values::{EntryState, ValueChange, typed_path},
};
use crate::{
    access::{Decided, Decision, Level, Rule, Schedule, Spans, Standings, View},
    archive::{Archive, Refused},
    catalogue::{
        ActId, LogQuery, Origin,
        review::{Logged, LoggedAct},
    },
    model::{EntryId, RawPath, Reference, counted},
};

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Act)]
pub struct LogEntry {
    #[schema(value_type = i64)]
    pub id: ActId,
    pub actor: String,
    /// `staff`, `transfer`, or `move` for a decision that followed its file.
    #[schema(value_type = String)]
    pub origin: Origin,
    pub at: DateTime<Utc>,
    pub reason: Option<String>,
    /// Such as "Closed until 2040-12-31".
    pub summary: String,
    /// How many entries it bears on.
    pub entries: i64,
    /// Of one of them, as is `entry`. The whole accession is `.`.
    pub path: String,
    #[schema(value_type = String)]
    pub entry: EntryId,
    /// The act that this one takes back.
    pub undoes: Option<i64>,
    pub undone_by: Option<String>,
}

/// An act, with what its actor should know.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub struct Effect {
    pub act: LogEntry,
    /// How many of its entries stay stricter than it asked, by another rule of their own or of a
    /// folder above.
    pub overruled: usize,
    /// Files with the same bytes as one that it restricts or excludes, which are more open.
    pub open_copies: Vec<OpenCopy>,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub(crate) struct ActReport {
    #[serde(flatten)]
    pub effect: Effect,
    /// How many entries it was meant for and could not be applied to.
    pub skipped: u64,
    /// How many entries of the published version it leaves withheld, because the draft lacks
    /// them or has other bytes.
    pub kept_in_published: u64,
    /// Whether a later act has decided again on one of its entries, or undone it.
    #[serde(skip)]
    pub is_superseded: bool,
}

impl ActReport {
    /// What the act did not bring about, in a sentence each.
    pub fn caveats(&self) -> Vec<String> {
        let overruled = (self.effect.overruled > 0).then(|| {
            let entries = counted(self.effect.overruled as u64, "entry stays", "entries stay");
            format!("{entries} more withheld than that: a stricter decision, on it or on a folder above, still holds.")
        });
        let kept = (self.kept_in_published > 0).then(|| {
            let entries = counted(self.kept_in_published, "entry stays", "entries stay");
            format!("In the published version, {entries} withheld: the draft differs there, and this holds for the draft.")
        });
        overruled.into_iter().chain(kept).chain(Self::skipped(self.skipped)).collect()
    }

    pub fn skipped(entries: u64) -> Option<String> {
        let why = "A filter loosens only a level that it names; what a folder above withholds changes with that \
                   folder; and links, unreadable files and a transfer's documentation cannot be put back or reviewed.";
        (entries > 0)
            .then(|| format!("{} skipped. {why}", counted(entries, "entry was", "entries were")))
    }

    /// Its summary, unless that would claim what held for none of its entries.
    pub fn headline(&self) -> &str {
        let act = &self.effect.act;
        if self.effect.overruled as i64 >= act.entries {
            "Recorded, but without effect for now"
        } else {
            &act.summary
        }
    }
}

impl From<LoggedAct> for LogEntry {
    fn from(LoggedAct { logged, starts, .. }: LoggedAct) -> Self {
        let starts = starts.filter(|_| !logged.is_mixed && logged.undoes.is_none());
        let mut entry = Self::from(logged);
        entry.summary.extend(starts.map(|day| format!(" from {day}")));
        entry
    }
}

impl LogEntry {
    pub fn can_be_undone(&self) -> bool {
        self.undoes.is_none() && self.undone_by.is_none()
    }
}

impl From<Logged> for LogEntry {
    fn from(act: Logged) -> Self {
        let summary = match act.decision {
            _ if act.is_mixed => "Several decisions".to_owned(),
            Decision::Access(Rule { level, until, .. }) => {
                let verb = match level {
                    Level::Open => "Opened",
                    Level::Advisory => "Given an advisory",
                    Level::Restricted => "Restricted",
                    Level::Closed => "Closed",
                };
                until.map_or(verb.to_owned(), |day| format!("{verb} until {day}"))
            }
            Decision::Inclusion(true) => "Put back".to_owned(),
            Decision::Inclusion(false) => "Left out".to_owned(),
            Decision::Description(_) => "Described".to_owned(),
            Decision::Reviewed(_) => "Reviewed".to_owned(),
            Decision::Dismissed { .. } => "Findings dismissed".to_owned(),
        };
        Self {
            summary: if act.undoes.is_some() {
                format!("Undo of “{summary}”")
            } else {
                summary
            },
            path: typed_path(&act.path),
            id: act.id,
            actor: act.actor,
            origin: act.origin,
            at: act.at,
            reason: act.reason,
            entries: act.entries,
            entry: act.entry,
            undoes: act.undoes,
            undone_by: act.undone_by,
        }
    }
}

impl Archive {
    /// Up to `limit` acts before `before`, newest first.
    pub async fn log(
        &self,
        view: &View,
        before: Option<ActId>,
        limit: i64,
    ) -> Result<Vec<LogEntry>> {
        let acts = self
            .catalogue
            .logged_acts(view.accession.id, before.unwrap_or(ActId::MAX), limit)
            .await?;
        Ok(acts.into_iter().map(LogEntry::from).collect())
    }

    /// The last `limit` decisions on one entry, newest first.
    pub(crate) async fn log_of_entry(
        &self,
        view: &View,
        entry: EntryId,
        limit: i64,
    ) -> Result<Vec<LogEntry>> {
        let acts = self.catalogue.logged_acts_on(view.accession.id, entry, limit).await?;
        Ok(acts.into_iter().map(LogEntry::from).collect())
    }

    pub(crate) async fn logged_act(&self, view: &View, id: ActId) -> Result<LoggedAct> {
        let act =
            self.catalogue.logged_acts(view.accession.id, id.saturating_add(1), 1).await?.pop();
        let unknown =
            || Refused::Unknown(format!("{} has no decision {id}", view.accession.reference));
        Ok(act.filter(|act| act.logged.id == id).ok_or_else(unknown)?)
    }

    /// The old and new values of up to `limit` of an act's entries, after the first `skip`. An
    /// entry on which it changed nothing has one row that says so.
    pub(crate) async fn changes_by(
        &self,
        view: &View,
        act: &Logged,
        skip: i64,
        limit: i64,
    ) -> Result<Vec<ValueChange>> {
        let (accession, reference) = (view.accession.id, &view.accession.reference);
        let paths = self.catalogue.paths_of_act(act.undoes.unwrap_or(act.id), skip, limit).await?;
        let ids: Vec<_> = paths.iter().map(|path| EntryId::new(reference, path)).collect();
        let query = LogQuery::EVERYTHING.on(&ids);
        let (before, after, described) = tokio::try_join!(
            self.catalogue.standings(accession, query.as_of(act.id - 1)),
            self.catalogue.standings(accession, query.as_of(act.id)),
            self.catalogue.transfer_descriptions(view.version.id, &ids),
        )?;
        let changes = |(path, &id): (&RawPath, &EntryId)| {
            let state =
                |standings: &Standings| EntryState::new(standings.of(path), described.get(&id));
            let changes = state(&before).changes_to(&state(&after), reference, path);
            let (field, stands) = ("unchanged".to_owned(), after.of(path).schedule().to_string());
            let unchanged =
                ValueChange { path: typed_path(path), id, field, old: stands.clone(), new: stands };
            if changes.is_empty() { vec![unchanged] } else { changes }
        };
        Ok(paths.iter().zip(&ids).flat_map(changes).collect())
    }

    /// How many of an act's entries stay more withheld than it asked.
    async fn overruled(&self, view: &View, act: ActId, decisions: &[Decided]) -> Result<usize> {
        if decisions.is_empty() {
            return Ok(0);
        }
        let standings =
            self.catalogue.standings(view.accession.id, LogQuery::ACCESS.as_of(act)).await?;
        let is_overruled = |it: &&Decided| match it.decision {
            Decision::Inclusion(is_in) => is_in && standings.exclusion(&it.path).is_some(),
            _ => !Schedule::from_iter(it.period())
                .is_as_strict_as(&standings.effective(&it.path), view.day),
        };
        Ok(decisions.iter().filter(is_overruled).count())
    }

    async fn kept_in_published(&self, view: &View, decisions: &[Decided]) -> Result<u64> {
        let accession = &view.accession;
        let Some(published) = accession.published.filter(|&id| id != accession.latest) else {
            return Ok(0);
        };
        let named: HashSet<&RawPath> = decisions.iter().map(|it| &it.path).collect();
        if named.is_empty() {
            return Ok(0);
        }
        let now = self.catalogue.standings(accession.id, LogQuery::ACCESS).await?;
        let kept = self.catalogue.kept_restrictions(accession, published, &now).await?;
        let is_stricter = |it: &&Decided| match it.period() {
            Some(period) => {
                !now.effective(&it.path).is_as_strict_as(&Schedule::from_iter([period]), view.day)
            }
            None => now.exclusion(&it.path).is_none(),
        };
        let is_named = |path: &&RawPath| {
            named.contains(*path) || path.ancestors().any(|above| named.contains(&above))
        };
        let paths = kept.iter().filter(is_stricter).map(|it| &it.path).filter(is_named);
        Ok(paths.collect::<HashSet<_>>().len() as u64)
    }

    pub(crate) async fn act_report(&self, reference: &Reference, id: ActId) -> Result<ActReport> {
        let view = self.staff_view(reference).await?;
        let act = self.logged_act(&view, id).await?;
        let decisions = self.catalogue.decisions_of(id, view.version.id).await?;
        let mut open_copies: Vec<OpenCopy> = Vec::new();
        for &level in Level::ALL.iter().rev() {
            let at_level = decisions.iter().filter(|(_, decision)| match decision {
                Decision::Access(rule) => rule.level == level,
                _ => *decision == Decision::Inclusion(false) && level == Level::Closed,
            });
            let spans: Spans = at_level.map(|(span, _)| span.clone()).collect();
            if !spans.is_empty() {
                let mut copies = self.open_copies(&view, &spans, level).await?;
                copies.retain(|copy| open_copies.iter().all(|known| known.id != copy.id));
                open_copies.extend(copies);
            }
        }
        let restrictions = self.catalogue.restrictions_of(id).await?;
        Ok(ActReport {
            skipped: act.skipped.cast_unsigned(),
            kept_in_published: self.kept_in_published(&view, &restrictions).await?,
            is_superseded: self.catalogue.is_superseded(view.accession.id, id).await?,
            effect: Effect {
                act: act.into(),
                overruled: self.overruled(&view, id, &restrictions).await?,
                open_copies,
            },
        })
    }
}
