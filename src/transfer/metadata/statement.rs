//! What one row or METS section says about one entry.

use chrono::NaiveDate;

use crate::{
    access::{Level, Period},
    model::{Description, ProblemKind},
};

#[derive(Debug, Clone, Default)]
pub struct EntryStatement {
    /// As it was typed.
    pub path: String,
    pub description: Description,
    pub periods: Vec<Period>,
    /// Converted to periods once all the entry's permissions are known.
    pub permissions: Vec<Permission>,
    pub problems: Vec<(ProblemKind, String)>,
}

impl EntryStatement {
    pub fn restricts(&self) -> bool {
        self.periods.iter().any(|period| period.level != Level::Open)
    }

    /// Whether it restricts access, may have meant to, or grants a permission, which can be limited
    /// in time.
    pub fn affects_access(&self) -> bool {
        let is_doubtful = self.problems.iter().any(|problem| problem.0 == ProblemKind::Restriction);
        self.restricts() || is_doubtful || !self.permissions.is_empty()
    }
}

/// The days, inclusive, on which a PREMIS act is allowed.
#[derive(Debug, Clone)]
pub struct Permission {
    pub act: String,
    pub first: NaiveDate,
    pub last: NaiveDate,
    pub reason: Option<String>,
}
