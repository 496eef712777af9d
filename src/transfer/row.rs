//! Makes a description and an access rule of one row of a table of descriptions.

use unicode_normalization::UnicodeNormalization;

use super::{
    column::{Column, Role},
    date,
    rights::Permission,
    table::{Row, heading_key},
};
use crate::{
    access::{Level, Period},
    model::{Behavior, Description, Field, LanguageMap, ProblemKind},
};

/// Ways to say that there is nothing to restrict, as [`heading_key`] makes them.
const NOTHING: [&str; 13] = [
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
/// Words that mean to restrict, wherever they stand.
const RESTRICTING: [&str; 5] = ["closed", "restricted", "advisory", "embargoed", "confidential"];

/// What one row says about the entry at `path`.
#[derive(Debug, Clone, Default)]
pub struct Statement {
    /// As it was typed.
    pub path: String,
    pub description: Description,
    pub periods: Vec<Period>,
    /// They become periods once all those on the entry are known.
    pub permissions: Vec<Permission>,
    pub faults: Vec<(ProblemKind, String)>,
}

impl Statement {
    pub fn read(columns: &[Column], headings: &[String], row: &Row) -> Self {
        let mut statement = Self { path: path(columns, row), ..Self::default() };
        for (column, cell) in columns.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
            statement.describe(column, cell.nfc().collect());
        }
        statement.periods = Vec::from_iter(statement.read_rule(columns, row));
        statement.check_strays(columns, headings, row);
        statement
    }

    pub fn restricts(&self) -> bool {
        self.periods.iter().any(|period| period.level != Level::Open)
    }

    /// Whether it restricts, may have meant to, or sets limits to a permission.
    pub fn bears_on_access(&self) -> bool {
        let is_doubtful = self.faults.iter().any(|fault| fault.0 == ProblemKind::Restriction);
        self.restricts() || is_doubtful || !self.permissions.is_empty()
    }

    fn describe(&mut self, Column { role, language }: &Column, text: String) {
        let term = |text: &str| text.trim().replace([' ', '_'], "-");
        let description = &mut self.description;
        let name = match role {
            Role::Title => return description.title.push(language, text),
            Role::Summary => return description.summary.push(language, text),
            Role::ViewingDirection => {
                return match term(&text).parse() {
                    Ok(direction) => description.viewing_direction = Some(direction),
                    Err(error) => self
                        .faults
                        .push((ProblemKind::Metadata, format!("the viewing direction {error}"))),
                };
            }
            Role::Behavior => {
                let words =
                    text.split([',', ';', '|', '\n']).filter(|word| !word.trim().is_empty());
                let read = |words: &str| match term(words).parse::<Behavior>() {
                    Ok(behavior) => vec![Ok(behavior)],
                    Err(_) => words.split_whitespace().map(str::parse).collect(),
                };
                for behavior in words.flat_map(read) {
                    match behavior {
                        Ok(behavior) if description.behaviors.contains(&behavior) => {}
                        Ok(behavior) => description.behaviors.push(behavior),
                        Err(error) => self
                            .faults
                            .push((ProblemKind::Metadata, format!("the behavior {error}"))),
                    }
                }
                return;
            }
            Role::Rights => match Description::rights_address(&text) {
                Some(address) if description.rights.is_none() => {
                    return description.rights = Some(address);
                }
                _ => "dc.rights",
            },
            Role::Field(name) => name,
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

    fn read_rule(&mut self, columns: &[Column], row: &Row) -> Option<Period> {
        let says_something = |cell: &&str| says_something(cell);
        let mut terms: Vec<_> = cells(columns, row, Role::Access).collect();
        terms.extend(cells(columns, row, Role::Restriction).filter(says_something));
        let refusals = cells(columns, row, Role::Publish)
            .filter(|cell| !YES.contains(&heading_key(cell).as_str()));
        terms.extend(refusals.map(|_| Level::Closed.as_str()));
        if let Some(term) = terms.iter().find(|term| term.parse::<Level>().is_err()) {
            let message = format!(
                "\"{term}\" is not open, advisory, restricted or closed, so it is taken as closed"
            );
            self.faults.push((ProblemKind::Warning, message));
        }
        let stated = terms.into_iter().map(Level::from_term).max();
        let reason = cells(columns, row, Role::Reason).find(says_something).map(str::to_owned);
        let end = cells(columns, row, Role::Until).find(says_something);
        let doubt = match (stated, end, &reason) {
            (Some(Level::Open), Some(_), _) => {
                Some("it is open, yet has an end date for a restriction")
            }
            (None, None, Some(_)) => Some("it has a reason for a restriction, but no access level"),
            _ => None,
        };
        self.faults.extend(doubt.map(|doubt| (ProblemKind::Restriction, doubt.to_owned())));
        let until = end.and_then(|end| {
            let lasting = |why| {
                (ProblemKind::Metadata, format!("the restriction is given no end, because {why}"))
            };
            date::parse(end).map_err(|why| self.faults.push(lasting(why))).ok()
        });
        Some(Period::new(stated.or(end.map(|_| Level::Closed))?, reason, until))
    }

    /// A misspelt heading or a separator too many leaves "closed" where nothing acts on it.
    fn check_strays(&mut self, columns: &[Column], headings: &[String], row: &Row) {
        let has_access =
            columns.iter().any(|column| matches!(column.role, Role::Access | Role::Restriction));
        let is_ragged = row.cells.len() != columns.len() && has_access;
        for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let role = columns.get(index).map_or(&Role::Unnamed, |column| &column.role);
            let is_term =
                |word: &str| word.len() < 16 && RESTRICTING.contains(&heading_key(word).as_str());
            let is_astray = match role {
                Role::Access | Role::Restriction | Role::Publish | Role::Until => false,
                Role::Path | Role::Place => cell.split([',', ';', '\t', '|']).skip(1).any(is_term),
                Role::Field(name) if !name.starts_with("dc.") => is_term(cell),
                Role::Private | Role::Unnamed | Role::Rights => is_term(cell),
                _ => is_ragged && is_term(cell),
            };
            // A row that runs past the headings has shifted, and may have put anything anywhere.
            let has_shifted = index >= columns.len() && has_access;
            let heading = headings.get(index).filter(|heading| !heading.is_empty());
            let place = || {
                heading.map_or(format!("column {}, which has no heading", index + 1), |h| {
                    format!("the column \"{h}\"")
                })
            };
            if is_astray && self.periods.is_empty() || has_shifted {
                let advice = "put a level in a column headed \"access\", and quote cells that hold the separator";
                self.faults.push((
                    ProblemKind::Restriction,
                    format!("\"{cell}\" stands in {}: {advice}", place()),
                ));
            } else if *role == Role::Unnamed {
                self.faults
                    .push((ProblemKind::Metadata, format!("the value in {} is not used", place())));
            }
        }
    }
}

/// Whether a cell about restrictions says more than that there are none.
pub fn says_something(cell: &str) -> bool {
    !NOTHING.contains(&heading_key(cell).as_str())
}

/// The cells of this role that are not empty.
fn cells<'a>(columns: &'a [Column], row: &'a Row, role: Role) -> impl Iterator<Item = &'a str> {
    let cells = columns
        .iter()
        .zip(&row.cells)
        .filter(move |(column, cell)| column.role == role && !cell.is_empty());
    cells.map(|(_, cell)| cell.as_str())
}

/// A list may give a folder and a name in two columns, or a name and again the whole path.
fn path(columns: &[Column], row: &Row) -> String {
    let ends_in = |path: &str, end: &str| {
        path.strip_suffix(end).is_some_and(|rest| rest.is_empty() || rest.ends_with(['/', '\\']))
    };
    cells(columns, row, Role::Place).chain(cells(columns, row, Role::Path)).fold(
        String::new(),
        |path, cell| match path {
            _ if path.is_empty() || ends_in(cell, &path) => cell.to_owned(),
            _ if ends_in(&path, cell) => path,
            _ => format!("{path}/{cell}"),
        },
    )
}
