//! Parses one row of a table of descriptions into a description and an access rule.

use unicode_normalization::UnicodeNormalization;

use super::{
    column::{ColumnRole, MetadataColumn},
    statement::EntryStatement,
};
use crate::{
    access::{Level, Period},
    model::{Behavior, Description, Field, LanguageMap, ProblemKind},
    tabular::{DataRow, date, heading_key},
};

/// Ways to say that there is no restriction, normalised by [`heading_key`].
const NO_RESTRICTION: [&str; 13] = [
    "",
    "no",
    "n",
    "none",
    "na",
    "false",
    "0",
    "open",
    "openaccess",
    "public",
    "unrestricted",
    "norestriction",
    "norestrictions",
];
const YES: [&str; 7] = ["yes", "y", "true", "1", "x", "open", "public"];
/// Words that signal a restriction in any column.
const RESTRICTING_WORDS: [&str; 5] =
    ["closed", "restricted", "advisory", "embargoed", "confidential"];

impl EntryStatement {
    pub fn from_description_row(
        columns: &[MetadataColumn],
        headings: &[String],
        row: &DataRow,
    ) -> Self {
        let mut statement = Self { path: entry_path(columns, row), ..Self::default() };
        for (column, cell) in columns.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
            statement.add_to_description(column, cell.nfc().collect());
        }
        statement.periods = Vec::from_iter(statement.parse_rule(columns, row));
        statement.report_misplaced_values(columns, headings, row);
        statement
    }

    fn add_to_description(
        &mut self,
        MetadataColumn { role, language }: &MetadataColumn,
        text: String,
    ) {
        let term = |text: &str| text.trim().replace([' ', '_'], "-");
        let description = &mut self.description;
        let name = match role {
            ColumnRole::Title => return description.title.push(language, text),
            ColumnRole::Summary => return description.summary.push(language, text),
            ColumnRole::ViewingDirection => {
                return match term(&text).parse() {
                    Ok(direction) => description.viewing_direction = Some(direction),
                    Err(error) => self
                        .problems
                        .push((ProblemKind::Metadata, format!("the viewing direction {error}"))),
                };
            }
            ColumnRole::Behavior => {
                let words =
                    text.split([',', ';', '|', '\n']).filter(|word| !word.trim().is_empty());
                let parse_behaviors = |words: &str| match term(words).parse::<Behavior>() {
                    Ok(behavior) => vec![Ok(behavior)],
                    Err(_) => words.split_whitespace().map(str::parse).collect(),
                };
                for behavior in words.flat_map(parse_behaviors) {
                    match behavior {
                        Ok(behavior) if description.behaviors.contains(&behavior) => {}
                        Ok(behavior) => description.behaviors.push(behavior),
                        Err(error) => self
                            .problems
                            .push((ProblemKind::Metadata, format!("the behavior {error}"))),
                    }
                }
                return;
            }
            ColumnRole::Rights => match Description::canonical_rights_url(&text) {
                Some(address) if description.rights.is_none() => {
                    return description.rights = Some(address);
                }
                _ => "dc.rights",
            },
            ColumnRole::Field(name) => name,
            _ => return,
        };
        let index =
            description.fields.iter().position(|field| field.name.eq_ignore_ascii_case(name));
        let index = index.unwrap_or_else(|| {
            description.fields.push(Field { name: name.to_owned(), value: LanguageMap::default() });
            description.fields.len() - 1
        });
        description.fields[index].value.push(language, text);
    }

    fn parse_rule(&mut self, columns: &[MetadataColumn], row: &DataRow) -> Option<Period> {
        let is_stated = |cell: &&str| states_restriction(cell);
        let mut terms: Vec<_> = cells_with_role(columns, row, ColumnRole::Access).collect();
        terms.extend(cells_with_role(columns, row, ColumnRole::Restriction).filter(is_stated));
        let not_to_publish = cells_with_role(columns, row, ColumnRole::Publish)
            .filter(|cell| !YES.contains(&heading_key(cell).as_str()));
        terms.extend(not_to_publish.map(|_| Level::Closed.as_str()));
        if let Some(term) = terms.iter().find(|term| term.parse::<Level>().is_err()) {
            let message = format!(
                "\"{term}\" is not open, advisory, restricted or closed, so it is taken as closed"
            );
            self.problems.push((ProblemKind::Warning, message));
        }
        let level = terms.into_iter().map(Level::from_term).max();
        let reason =
            cells_with_role(columns, row, ColumnRole::Reason).find(is_stated).map(str::to_owned);
        let end = cells_with_role(columns, row, ColumnRole::Until).find(is_stated);
        let inconsistency = match (level, end, &reason) {
            (Some(Level::Open), Some(_), _) => {
                Some("it is open, yet has an end date for a restriction")
            }
            (None, None, Some(_)) => Some("it has a reason for a restriction, but no access level"),
            _ => None,
        };
        self.problems.extend(
            inconsistency.map(|inconsistency| (ProblemKind::Restriction, inconsistency.to_owned())),
        );
        let until = end.and_then(|end| {
            let no_end_problem = |error| {
                (ProblemKind::Metadata, format!("the restriction is given no end, because {error}"))
            };
            date::parse(end).map_err(|error| self.problems.push(no_end_problem(error))).ok()
        });
        Some(Period::new(level.or(end.map(|_| Level::Closed))?, reason, until))
    }

    /// Reports values that would be ignored. A misspelt heading or an extra separator can put
    /// "closed" in a column where it has no effect.
    fn report_misplaced_values(
        &mut self,
        columns: &[MetadataColumn],
        headings: &[String],
        row: &DataRow,
    ) {
        let has_access = columns
            .iter()
            .any(|column| matches!(column.role, ColumnRole::Access | ColumnRole::Restriction));
        let is_ragged = row.cells.len() != columns.len() && has_access;
        for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let role = columns.get(index).map_or(&ColumnRole::Unnamed, |column| &column.role);
            let is_term = |word: &str| {
                word.len() < 16 && RESTRICTING_WORDS.contains(&heading_key(word).as_str())
            };
            let is_misplaced = match role {
                ColumnRole::Access
                | ColumnRole::Restriction
                | ColumnRole::Publish
                | ColumnRole::Until => false,
                ColumnRole::Path | ColumnRole::Location => {
                    cell.split([',', ';', '\t', '|']).skip(1).any(is_term)
                }
                ColumnRole::Field(name) if !name.starts_with("dc.") => is_term(cell),
                ColumnRole::Private | ColumnRole::Unnamed | ColumnRole::Rights => is_term(cell),
                _ => is_ragged && is_term(cell),
            };
            // A row with more cells than headings has shifted, so any value may be in the wrong
            // column.
            let has_shifted = index >= columns.len() && has_access;
            let heading = headings.get(index).filter(|heading| !heading.is_empty());
            let column_label = || {
                heading.map_or(format!("column {}, which has no heading", index + 1), |h| {
                    format!("the column \"{h}\"")
                })
            };
            if is_misplaced && self.periods.is_empty() || has_shifted {
                let advice = "put a level in a column headed \"access\", and quote cells that hold the separator";
                self.problems.push((
                    ProblemKind::Restriction,
                    format!("\"{cell}\" stands in {}: {advice}", column_label()),
                ));
            } else if *role == ColumnRole::Unnamed {
                self.problems.push((
                    ProblemKind::Metadata,
                    format!("the value in {} is not used", column_label()),
                ));
            }
        }
    }
}

/// Whether a cell about restrictions says more than that there are none.
pub fn states_restriction(cell: &str) -> bool {
    !NO_RESTRICTION.contains(&heading_key(cell).as_str())
}

/// The cells of this role that are not empty.
fn cells_with_role<'a>(
    columns: &'a [MetadataColumn],
    row: &'a DataRow,
    role: ColumnRole,
) -> impl Iterator<Item = &'a str> {
    let cells = columns
        .iter()
        .zip(&row.cells)
        .filter(move |(column, cell)| column.role == role && !cell.is_empty());
    cells.map(|(_, cell)| cell.as_str())
}

/// A table may give the folder and the name in two columns, or both the name and the whole path.
fn entry_path(columns: &[MetadataColumn], row: &DataRow) -> String {
    let ends_in = |path: &str, end: &str| {
        path.strip_suffix(end).is_some_and(|rest| rest.is_empty() || rest.ends_with(['/', '\\']))
    };
    cells_with_role(columns, row, ColumnRole::Location)
        .chain(cells_with_role(columns, row, ColumnRole::Path))
        .fold(String::new(), |path, cell| match path {
            _ if path.is_empty() || ends_in(cell, &path) => cell.to_owned(),
            _ if ends_in(&path, cell) => path,
            _ => format!("{path}/{cell}"),
        })
}
