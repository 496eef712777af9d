//! One act, summarised for staff.

use chrono::{DateTime, Utc};
use serde::Serialize;

use crate::{
    access::{Decision, Level, Rule},
    archive::decisions::values::display_path,
    catalogue::{ActId, ActSummary, LoggedAct, Origin},
    model::EntryId,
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

impl From<LoggedAct> for LogEntry {
    fn from(LoggedAct { summary, starts, .. }: LoggedAct) -> Self {
        let starts = starts.filter(|_| !summary.is_mixed && summary.undoes.is_none());
        let mut entry = Self::from(summary);
        entry.summary.extend(starts.map(|day| format!(" from {day}")));
        entry
    }
}

impl LogEntry {
    pub fn can_be_undone(&self) -> bool {
        self.undoes.is_none() && self.undone_by.is_none()
    }
}

impl From<ActSummary> for LogEntry {
    fn from(act: ActSummary) -> Self {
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
            path: display_path(&act.path),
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
