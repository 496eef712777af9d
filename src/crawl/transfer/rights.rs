//! Makes access rules of Archivematica's `rights.csv`: PREMIS rights, a row for each act.

use chrono::Utc;

use super::{
    date,
    row::Statement,
    table::{Row, Table, heading_key},
};
use crate::{
    access::{Level, Rule},
    model::{Description, ProblemKind},
};

/// Acts of preservation. To forbid any other act is taken to forbid showing the file.
const NOT_ABOUT_ACCESS: [&str; 7] =
    ["delete", "migrate", "modify", "replicate", "copy", "normalize", "preserve"];

pub fn statement(table: &Table, row: &Row) -> Statement {
    let cell = |key: &str| table.column(key).map_or("", |column| row.cell(column));
    let path = ["file", "filename", "parts"].map(cell).into_iter().find(|path| !path.is_empty());
    let mut statement =
        Statement { path: path.unwrap_or_default().to_owned(), ..Statement::default() };
    let licence =
        ["terms", "docidvalue"].map(cell).into_iter().find_map(Description::rights_address);
    statement.description.rights = licence;

    let (act, restriction) = (cell("grantact"), cell("grantrestriction"));
    if row.cells.iter().skip(table.headings.len()).any(|cell| !cell.is_empty()) {
        let message =
            "it has more cells than there are headings: quote cells that hold the separator";
        statement.faults.push((ProblemKind::Restriction, message.to_owned()));
    }
    if NOT_ABOUT_ACCESS.contains(&heading_key(act).as_str()) {
        return statement;
    }
    let mut day = |key: &str, kind| {
        let text =
            Some(cell(key)).filter(|text| !matches!(heading_key(text).as_str(), "" | "open"))?;
        date::parse(text).map_err(|why| statement.faults.push((kind, why))).ok()
    };
    let (level, until) = match heading_key(restriction).as_str() {
        "" if act.is_empty() => return statement,
        // What is allowed from a day to come is not allowed yet.
        "allow" | "allowed" => match day("grantstartdate", ProblemKind::Restriction) {
            Some(start) if start > Utc::now().date_naive() => (Level::Closed, start.pred_opt()),
            _ => return statement,
        },
        "conditional" => (Level::Restricted, day("grantenddate", ProblemKind::Metadata)),
        word => {
            let until = day("grantenddate", ProblemKind::Metadata);
            if !word.starts_with("disallow") {
                let message = format!(
                    "\"{restriction}\" is not allow, conditional or disallow, so it is taken as disallow"
                );
                statement.faults.push((ProblemKind::Warning, message));
            }
            (Level::Closed, until)
        }
    };
    let why = ["basis", "citation", "note", "grantnote"]
        .map(cell)
        .into_iter()
        .filter(|text| !text.is_empty());
    let reason = Some(why.collect::<Vec<_>>().join("; ")).filter(|reason| !reason.is_empty());
    statement.rule = Some(Rule { level, reason, until });
    statement
}
