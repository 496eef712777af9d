//! Applies the statements of a table, a JSON list or a METS file to the entries that they name.

use std::{
    collections::HashMap,
    io::{
        Read, {self},
    },
};

use super::{
    column::{
        Column, Role, {self},
    },
    encoding,
    layout::Layout,
    mets,
    names::Names,
    report::Report,
    rights,
    row::Statement,
    table::{
        Table, {self},
    },
};
use crate::{
    crawl::Source,
    model::{Behavior, EntryKind, ProblemKind, RawPath},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Descriptions,
    Rights,
    Mets,
}

/// A table's rows, read but not yet applied.
pub struct Sheet {
    /// Each with where it stands: "row 4 of metadata.csv".
    statements: Vec<(String, Statement)>,
    /// The headings of the columns that are kept from the public.
    pub private: Vec<String>,
}

impl Sheet {
    pub fn read(from: impl Read, name: &str, kind: Kind) -> Result<Self, table::Error> {
        let mut sheet = Self { statements: Vec::new(), private: Vec::new() };
        if kind == Kind::Mets {
            let statements = mets::statements(&encoding::decode(&table::bytes_of(from)?));
            let statements = statements.map_err(io::Error::other)?.into_iter();
            sheet.statements.extend(statements.map(|(id, it)| (format!("{id} of {name}"), it)));
        } else {
            for table in tables(from, name, column::is_path)? {
                sheet.add(table, name, kind);
            }
        }
        sheet.close_outside_permissions();
        Ok(sheet)
    }

    fn close_outside_permissions(&mut self) {
        let mut by_path: HashMap<String, (usize, Vec<_>)> = HashMap::new();
        for (index, (_, statement)) in self.statements.iter_mut().enumerate() {
            if !statement.permissions.is_empty() {
                let known = by_path.entry(statement.path.clone()).or_insert((index, Vec::new()));
                known.1.append(&mut statement.permissions);
            }
        }
        for (index, permissions) in by_path.into_values() {
            self.statements[index].1.periods.extend(rights::closures(permissions));
        }
    }

    fn add(&mut self, mut table: Table, name: &str, kind: Kind) {
        while table.headings.pop_if(|heading| heading.is_empty()).is_some() {}
        let columns: Vec<_> = table.headings.iter().map(|heading| Column::new(heading)).collect();
        let private = columns
            .iter()
            .zip(&table.headings)
            .filter(|(column, _)| matches!(column.role, Role::Private | Role::Reason));
        self.private.extend(
            private.filter(|_| kind == Kind::Descriptions).map(|(_, heading)| heading.clone()),
        );
        let name = table
            .sheet
            .as_ref()
            .map_or(name.to_owned(), |sheet| format!("{name}, sheet \"{sheet}\""));
        for row in std::mem::take(&mut table.rows) {
            let statement = match kind {
                Kind::Descriptions => Statement::read(&columns, &table.headings, &row),
                Kind::Rights | Kind::Mets => rights::statement(&table, &row),
            };
            self.statements.push((format!("row {} of {name}", row.number), statement));
        }
    }

    /// Whether any row restricts access, or may have meant to.
    pub fn restricts(&self) -> bool {
        self.statements.iter().any(|(_, statement)| statement.bears_on_access())
    }

    /// Drops all that does not bear on access.
    pub fn keep_only_restrictions(&mut self) {
        self.statements.retain_mut(|(_, statement)| {
            statement.description = Default::default();
            statement.faults.retain(|fault| fault.0 != ProblemKind::Metadata);
            statement.restricts() || !statement.faults.is_empty()
        });
    }

    pub fn apply(
        self,
        source: &Source,
        names: &mut Names<'_>,
        layout: &Layout,
        report: &mut Report,
    ) {
        let bases = layout.bases(source);
        for (place, statement) in self.statements {
            // An empty path is a slip, and must not be taken for the whole accession.
            let found = if statement.path.is_empty() {
                Vec::new()
            } else {
                let found = names.find(&bases, &statement.path);
                if found.is_empty() && statement.restricts() {
                    names.find(&bases, &as_in_aip(&statement.path))
                } else {
                    found
                }
            };
            let typed = RawPath::from(statement.path.replace('\\', "/").as_str());
            let typed = layout
                .arrangement
                .join(typed.strip_prefix(&"objects".into()).unwrap_or(typed).as_bytes());
            let subject = found.first().map_or(&typed, |(path, _)| path);
            for (kind, fault) in &statement.faults {
                report.add(subject, *kind, format!("{place}: {fault}"));
            }
            if found.is_empty() {
                let (kind, loss) = match statement.restricts() {
                    true => (ProblemKind::Restriction, "its restriction could not be applied"),
                    false => (ProblemKind::Metadata, "it is not used"),
                };
                report.add(
                    subject,
                    kind,
                    format!("{place} names no file or folder (\"{}\"), so {loss}", statement.path),
                );
            }
            let is_exact = |path: &RawPath| path.as_bytes().ends_with(typed.name());
            let has_exact = found.iter().any(|(path, _)| is_exact(path));
            for (path, kind) in &found {
                // A row for the top of the transfer is one for all that is shown.
                let path = if layout.arrangement.strip_prefix(path).is_some() {
                    &layout.arrangement
                } else {
                    path
                };
                report.restrict(path, &statement.periods);
                if found.len() > 1 && has_exact && !is_exact(path) {
                    continue;
                }
                let mut description = statement.description.clone();
                let is_root = *path == layout.arrangement;
                if let Err(fault) =
                    Behavior::check(&description.behaviors, *kind != EntryKind::Folder, is_root)
                {
                    report.add(path, ProblemKind::Metadata, format!("{place}: {fault}"));
                    description.behaviors.clear();
                }
                if *kind != EntryKind::Folder && description.viewing_direction.is_some() {
                    let fault =
                        "a viewing direction can only be set on a folder or a whole accession";
                    report.add(path, ProblemKind::Metadata, format!("{place}: {fault}"));
                    description.viewing_direction = None;
                }
                report.describe(path, description);
            }
        }
    }
}

/// The tables in a file called `name`.
pub fn tables(
    from: impl Read,
    name: &str,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<Table>, table::Error> {
    match name.to_lowercase().ends_with(".json") {
        true => table::read_json(from, is_key),
        false => table::read(from, is_key),
    }
}

/// A path as Archivematica renames it on the way into an AIP, whose tables keep the old names.
fn as_in_aip(path: &str) -> String {
    path.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.()/".contains(c), "_")
}
