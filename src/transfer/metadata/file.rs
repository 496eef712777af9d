//! Parses a table, a JSON list or a METS file, and applies its statements to the entries that they
//! name.

use std::{collections::HashMap, io, io::Read};

use super::{
    column,
    column::{ColumnRole, MetadataColumn},
    mets::Mets,
    rights,
    statement::EntryStatement,
};
use crate::{
    crawl::typed_path::PathBase,
    model::{Behavior, EntryKind, ProblemKind, RawPath},
    tabular,
    tabular::{DataTable, TableError},
    transfer::{
        collector::MetadataCollector, file_tree::FileTree, layout::TransferLayout,
        lookup::PathLookup,
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MetadataKind {
    Descriptions,
    Rights,
    Mets,
}

/// A file's statements, parsed but not yet applied.
#[derive(Debug, Default)]
pub struct MetadataFile {
    /// Each with its location, for messages: "row 4 of metadata.csv".
    statements: Vec<(String, EntryStatement)>,
    /// The headings of the columns that are kept from the public.
    pub private_headings: Vec<String>,
}

impl MetadataFile {
    pub fn read(reader: impl Read, name: &str, kind: MetadataKind) -> Result<Self, TableError> {
        if kind == MetadataKind::Mets {
            return Ok(Self::from_mets(Mets::read(reader).map_err(io::Error::other)?.access, name));
        }
        let mut file = Self { statements: Vec::new(), private_headings: Vec::new() };
        for table in read_tables_by_extension(reader, name, column::is_path)? {
            file.add_table(table, name, kind);
        }
        file.close_outside_permissions();
        Ok(file)
    }

    /// Takes the [`Mets::access`] of the file that is called `name`.
    pub fn from_mets(access: Vec<(String, EntryStatement)>, name: &str) -> Self {
        let statements = access.into_iter().map(|(id, it)| (format!("{id} of {name}"), it));
        let mut file = Self { statements: statements.collect(), private_headings: Vec::new() };
        file.close_outside_permissions();
        file
    }

    fn close_outside_permissions(&mut self) {
        let mut by_path: HashMap<String, (usize, Vec<_>)> = HashMap::new();
        for (index, (_, statement)) in self.statements.iter_mut().enumerate() {
            if !statement.permissions.is_empty() {
                let first = by_path.entry(statement.path.clone()).or_insert((index, Vec::new()));
                first.1.append(&mut statement.permissions);
            }
        }
        for (index, permissions) in by_path.into_values() {
            self.statements[index].1.periods.extend(rights::closures_outside(permissions));
        }
    }

    fn add_table(&mut self, mut table: DataTable, name: &str, kind: MetadataKind) {
        while table.headings.pop_if(|heading| heading.is_empty()).is_some() {}
        let columns: Vec<_> =
            table.headings.iter().map(|heading| MetadataColumn::new(heading)).collect();
        let private = columns
            .iter()
            .zip(&table.headings)
            .filter(|(column, _)| matches!(column.role, ColumnRole::Private | ColumnRole::Reason));
        self.private_headings.extend(
            private
                .filter(|_| kind == MetadataKind::Descriptions)
                .map(|(_, heading)| heading.clone()),
        );
        let name = table
            .sheet
            .as_ref()
            .map_or(name.to_owned(), |sheet| format!("{name}, sheet \"{sheet}\""));
        let states_levels = table.column("grantrestriction").is_none()
            && columns.iter().any(|it| {
                matches!(
                    it.role,
                    ColumnRole::Access | ColumnRole::Restriction | ColumnRole::Publish
                )
            });
        for row in std::mem::take(&mut table.rows) {
            let statement = match kind {
                // Somebody's own table under the name of Archivematica's.
                MetadataKind::Rights if states_levels => EntryStatement {
                    description: rights::parse_row(&table, &row).description,
                    ..EntryStatement::from_description_row(&columns, &table.headings, &row)
                },
                MetadataKind::Descriptions => {
                    EntryStatement::from_description_row(&columns, &table.headings, &row)
                }
                MetadataKind::Rights | MetadataKind::Mets => rights::parse_row(&table, &row),
            };
            self.statements.push((format!("row {} of {name}", row.number), statement));
        }
    }

    /// Whether any row restricts access, or may have meant to.
    pub fn restricts(&self) -> bool {
        self.statements.iter().any(|(_, statement)| statement.affects_access())
    }

    /// Drops everything that does not affect access.
    pub fn keep_only_restrictions(&mut self) {
        self.statements.retain_mut(|(_, statement)| {
            statement.description = Default::default();
            statement.problems.retain(|problem| problem.0 != ProblemKind::Metadata);
            statement.restricts() || !statement.problems.is_empty()
        });
    }

    /// Moves to `later` the statements about members, which are known only after the crawl.
    pub fn defer_members(
        &mut self,
        later: &mut Self,
        bases: &[PathBase],
        lookup: &mut PathLookup<'_>,
    ) {
        later.statements.extend(self.statements.extract_if(
            ..,
            |(_, EntryStatement { path, .. })| {
                lookup.resolve(bases, path).is_empty() && lookup.enters_file(bases, path)
            },
        ));
    }

    pub fn apply(
        self,
        source: &dyn FileTree,
        lookup: &mut PathLookup<'_>,
        layout: &TransferLayout,
        collector: &mut MetadataCollector,
    ) {
        let bases = layout.path_bases(source);
        for (location, statement) in self.statements {
            // An empty path is a mistake, and must not be taken to mean the whole accession.
            let matches = if statement.path.is_empty() {
                Vec::new()
            } else {
                let matches = lookup.resolve(&bases, &statement.path);
                if matches.is_empty() && statement.restricts() {
                    lookup.resolve(&bases, &sanitize_like_archivematica(&statement.path))
                } else {
                    matches
                }
            };
            let typed = RawPath::from(statement.path.replace('\\', "/").as_str());
            let typed = layout
                .arrangement
                .join(typed.strip_prefix(&"objects".into()).unwrap_or(typed).as_bytes());
            let subject = matches.first().map_or(&typed, |(path, _)| path);
            for (kind, problem) in &statement.problems {
                collector.add_problem(subject, *kind, format!("{location}: {problem}"));
            }
            if matches.is_empty() {
                let (kind, consequence) = match statement.restricts() {
                    true => (ProblemKind::Restriction, "its restriction could not be applied"),
                    false => (ProblemKind::Metadata, "it is not used"),
                };
                collector.add_problem(
                    subject,
                    kind,
                    format!(
                        "{location} names no file or folder (\"{}\"), so {consequence}",
                        statement.path
                    ),
                );
            }
            let is_exact = |path: &RawPath| path.as_bytes().ends_with(typed.name());
            let has_exact = matches.iter().any(|(path, _)| is_exact(path));
            for (path, kind) in &matches {
                // A row for the top of the transfer applies to the whole arrangement.
                let path = if layout.arrangement.strip_prefix(path).is_some() {
                    &layout.arrangement
                } else {
                    path
                };
                collector.restrict(path, &statement.periods);
                if matches.len() > 1 && has_exact && !is_exact(path) {
                    continue;
                }
                let mut description = statement.description.clone();
                let is_root = *path == layout.arrangement;
                if let Err(problem) =
                    Behavior::validate(&description.behaviors, *kind != EntryKind::Folder, is_root)
                {
                    collector.add_problem(
                        path,
                        ProblemKind::Metadata,
                        format!("{location}: {problem}"),
                    );
                    description.behaviors.clear();
                }
                if *kind != EntryKind::Folder && description.viewing_direction.is_some() {
                    let problem =
                        "a viewing direction can only be set on a folder or a whole accession";
                    collector.add_problem(
                        path,
                        ProblemKind::Metadata,
                        format!("{location}: {problem}"),
                    );
                    description.viewing_direction = None;
                }
                collector.describe(path, description);
            }
        }
    }
}

/// Reads the tables of a file, as JSON if `name` has that extension.
pub fn read_tables_by_extension(
    reader: impl Read,
    name: &str,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<DataTable>, TableError> {
    match name.to_lowercase().ends_with(".json") {
        true => tabular::read_json_tables(reader, is_key),
        false => tabular::read_tables(reader, is_key),
    }
}

/// Replaces characters as Archivematica does in the paths of an AIP, whose tables keep the old
/// names.
fn sanitize_like_archivematica(path: &str) -> String {
    path.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.()/".contains(c), "_")
}
