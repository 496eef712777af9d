//! Tells what an act did, in words, and what it left undone.

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::Serialize;

use super::OpenCopy;
use crate::{
    access::{Decision, Level, Rule, Spans, View},
    catalogue::{ActId, Origin, review::Logged},
    model::{EntryId, Reference},
    pipeline::{Archive, Refused},
};

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Act)]
pub struct LogEntry {
    #[schema(value_type = i64)]
    pub id: ActId,
    pub actor: String,
    /// `staff`, `transfer`, or `move` for a restriction that followed its file.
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
    /// How many of its entries stay stricter than it asked, because a folder above them is.
    pub overruled: usize,
    /// Files with the same bytes as one that it restricts or excludes, which are more open.
    pub open_copies: Vec<OpenCopy>,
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
            path: if act.path.is_root() { ".".to_owned() } else { act.path.to_string() },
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
        let acts =
            self.catalogue.acts(view.accession.id, before.unwrap_or(ActId::MAX), limit).await?;
        Ok(acts.into_iter().map(LogEntry::from).collect())
    }

    pub async fn effect(&self, reference: &Reference, id: ActId) -> Result<Effect> {
        let view = self.staff_view(reference).await?;
        let act = self.log(&view, id.checked_add(1), 1).await?.pop().filter(|act| act.id == id);
        let act =
            act.ok_or_else(|| Refused::Unknown(format!("{reference} has no decision {id}")))?;
        let decisions = self.catalogue.decisions_of(id, view.version.id).await?;
        let overruled = decisions.iter().filter(|(span, decision)| match decision {
            Decision::Access(rule) => view.policy.level(*span.start()) > rule.level,
            _ => {
                *decision == Decision::Inclusion(true)
                    && view.policy.excluded().contains(*span.start())
            }
        });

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
        Ok(Effect { act, overruled: overruled.count(), open_copies })
    }
}
