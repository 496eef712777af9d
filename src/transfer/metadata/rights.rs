//! Converts PREMIS rights, from `rights.csv` or from METS, to access rules.
//!
//! The clock is not read: the same transfer gives the same rules on any day.

use std::collections::BTreeMap;

use chrono::{Months, NaiveDate};

use super::statement::{EntryStatement, Permission};
use crate::{
    access::{Level, Period},
    model::{Description, ProblemKind},
    tabular::{DataRow, DataTable, date, heading_key},
};

/// Preservation acts. Forbidding any other act is taken to forbid showing the file.
const PRESERVATION_ACTS: [&str; 7] =
    ["delete", "migrate", "modify", "replicate", "copy", "normalize", "preserve"];
/// A day that has certainly passed. The time before a permission that began by then needs no rule.
const LONG_PAST: Option<NaiveDate> = NaiveDate::from_ymd_opt(2026, 1, 1);

/// What one rights statement says about one act, unparsed.
#[derive(Debug, Clone, Default)]
pub struct RightsGrant<'a> {
    pub act: &'a str,
    pub restriction: &'a str,
    pub start: &'a str,
    pub end: &'a str,
    /// The basis, citation and notes.
    pub grounds: Vec<&'a str>,
}

/// Parses one row of Archivematica's `rights.csv`.
pub fn parse_row(table: &DataTable, row: &DataRow) -> EntryStatement {
    let cell = |key: &str| table.column(key).map_or("", |column| row.cell(column));
    let path = ["file", "filename", "parts"].map(cell).into_iter().find(|path| !path.is_empty());
    let mut statement =
        EntryStatement { path: path.unwrap_or_default().to_owned(), ..EntryStatement::default() };
    let licence =
        ["terms", "docidvalue"].map(cell).into_iter().find_map(Description::canonical_rights_url);
    statement.description.rights = licence;

    if row.cells.iter().skip(table.headings.len()).any(|cell| !cell.is_empty()) {
        let message =
            "it has more cells than there are headings: quote cells that hold the separator";
        statement.problems.push((ProblemKind::Restriction, message.to_owned()));
    }
    let grant = RightsGrant {
        act: cell("grantact"),
        restriction: cell("grantrestriction"),
        start: cell("grantstartdate"),
        end: cell("grantenddate"),
        grounds: ["basis", "citation", "note", "grantnote"].map(cell).into(),
    };
    grant.limited_by_licence(cell("basis"), cell("enddate")).add_to(&mut statement);
    statement
}

impl<'a> RightsGrant<'a> {
    /// A permission under a licence ends with the licence, unless the grant has its own end date.
    pub fn limited_by_licence(self, basis: &str, licence_end: &'a str) -> Self {
        let is_licence = matches!(heading_key(basis).as_str(), "license" | "licence");
        let ends_with_licence =
            is_licence && self.end.is_empty() && heading_key(self.restriction).starts_with("allow");
        Self { end: if ends_with_licence { licence_end } else { self.end }, ..self }
    }

    pub fn add_to(&self, statement: &mut EntryStatement) {
        let Self { act, restriction, start, end, grounds } = self;
        if PRESERVATION_ACTS.contains(&heading_key(act).as_str()) {
            return;
        }
        let stated_grounds: Vec<_> =
            grounds.iter().copied().filter(|text| !text.is_empty()).collect();
        let reason = Some(stated_grounds.join("; ")).filter(|reason| !reason.is_empty());
        let mut parse_days = |text: &str, kind| {
            parse_day_range(text)
                .map_err(|error| statement.problems.push((kind, error)))
                .ok()
                .flatten()
        };
        let (level, word) = match heading_key(restriction).as_str() {
            "" if act.is_empty() => return,
            "allow" | "allowed" => {
                let first = parse_days(start, ProblemKind::Restriction)
                    .map_or(NaiveDate::MIN, |days| days.0);
                let last =
                    parse_days(end, ProblemKind::Restriction).map_or(NaiveDate::MAX, |days| days.1);
                let act = heading_key(act);
                return statement.permissions.push(Permission { act, first, last, reason });
            }
            "conditional" => (Level::Restricted, None),
            word => (Level::Closed, Some(word.to_owned())),
        };
        let until = parse_days(end, ProblemKind::Metadata).map(|days| days.1);
        if word.is_some_and(|word| !word.starts_with("disallow")) {
            let message = format!(
                "\"{restriction}\" is not allow, conditional or disallow, so it is taken as disallow"
            );
            statement.problems.push((ProblemKind::Warning, message));
        }
        statement.periods.push(Period::new(level, reason, until));
    }
}

/// Parses a day, a month or a year into its first and last day. `None` for no limit.
fn parse_day_range(text: &str) -> Result<Option<(NaiveDate, NaiveDate)>, String> {
    if matches!(heading_key(text).as_str(), "" | "open") {
        return Ok(None);
    }
    let span = |first: &str, months| {
        let first: NaiveDate = format!("{text}{first}").parse().ok()?;
        Some((first, first.checked_add_months(Months::new(months))?.pred_opt()?))
    };
    let month_or_year = match text.len() {
        4 => span("-01-01", 12),
        7 => span("-01", 1),
        _ => None,
    };
    month_or_year.map_or_else(|| date::parse(text).map(|day| (day, day)), Ok).map(Some)
}

/// The periods in which a file is closed because none of its `permissions` applies. Permissions for
/// the same act add up, so a renewed loan stays open.
pub fn closures_outside(permissions: Vec<Permission>) -> Vec<Period> {
    let mut by_act: BTreeMap<String, Vec<Permission>> = BTreeMap::new();
    for permission in permissions {
        by_act.entry(permission.act.clone()).or_default().push(permission);
    }
    let mut closures = Vec::new();
    for mut permissions in by_act.into_values() {
        permissions.sort_by_key(|permission| permission.first);
        let reason = permissions.iter().find_map(|permission| permission.reason.clone());
        let closed = |from: NaiveDate, until| Period {
            from: Some(from).filter(|&day| Some(day) > LONG_PAST),
            ..Period::new(Level::Closed, reason.clone(), until)
        };
        // The first day that is not yet known to be allowed.
        let mut next = Some(NaiveDate::MIN);
        for Permission { first, last, .. } in permissions {
            let Some(from) = next else { break };
            closures.extend(
                (first > from && Some(first) > LONG_PAST).then(|| closed(from, first.pred_opt())),
            );
            next = last.succ_opt().map(|after| after.max(from));
        }
        closures.extend(next.map(|from| closed(from, None)));
    }
    closures
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closed_outside(permitted: &[(&str, &str)]) -> Vec<String> {
        let mut statement = EntryStatement::default();
        for &(start, end) in permitted {
            RightsGrant { act: "publish", restriction: "Allow", start, end, grounds: Vec::new() }
                .add_to(&mut statement);
        }
        closures_outside(statement.permissions).iter().map(Period::to_string).collect()
    }

    #[test]
    fn a_file_is_closed_before_and_after_its_permissions() {
        assert_eq!(closed_outside(&[("2010-01-01", "OPEN")]), [""; 0]);
        assert_eq!(closed_outside(&[("2010-01-01", "2015-12-31")]), ["closed"]);
        assert_eq!(closed_outside(&[("2010", "2015"), ("2016", "")]), [""; 0]);
        assert_eq!(
            closed_outside(&[("2040", "2050-02")]),
            ["closed until 2039-12-31", "closed from 2050-03-01"]
        );
    }
}
