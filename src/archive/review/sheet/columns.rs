//! What each heading of a sheet of decisions means.

use crate::{
    archive::{report::from_inert, review::values::in_language},
    model::LanguageMap,
    transfer::table::{Row, Table, heading_key},
};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Column {
    Path,
    Id,
    Sha256,
    Access,
    Until,
    Reason,
    Excluded,
    Reviewed,
    Rights,
    Direction,
    /// In a language, as is the next.
    Title(String),
    Summary(String),
    /// This and the next two are not applied.
    Kind,
    EffectiveAccess,
    /// All of the entry's own rules, in words.
    Schedule,
    /// A `Stamp`.
    Exported,
}

impl Column {
    /// Those of a sheet that goes out, in order.
    pub fn all(languages: impl IntoIterator<Item = String>) -> Vec<Self> {
        use Column::*;
        let described =
            languages.into_iter().flat_map(|language| [Title(language.clone()), Summary(language)]);
        let last = [Rights, Direction, Kind, EffectiveAccess, Id, Sha256, Schedule, Exported];
        [Path, Access, Until, Reason, Excluded, Reviewed]
            .into_iter()
            .chain(described)
            .chain(last)
            .collect()
    }

    pub fn heading(&self) -> String {
        let name = match self {
            Self::Title(language) => return in_language("title", language),
            Self::Summary(language) => return in_language("description", language),
            Self::Path => "path",
            Self::Id => "id",
            Self::Sha256 => "sha256",
            Self::Access => "access",
            Self::Until => "until",
            Self::Reason => "reason",
            Self::Excluded => "excluded",
            Self::Reviewed => "reviewed",
            Self::Rights => "rights",
            Self::Direction => "viewing_direction",
            Self::Kind => "kind",
            Self::EffectiveAccess => "effective_access",
            Self::Schedule => "schedule",
            Self::Exported => "exported",
        };
        name.to_owned()
    }

    pub fn describes(&self) -> bool {
        matches!(self, Self::Title(_) | Self::Summary(_) | Self::Rights | Self::Direction)
    }
}

/// A table's columns; `None` for one that is only there to be read by people.
pub struct Columns(Vec<Option<Column>>);

/// Whether a heading, as [`heading_key`] makes it, is of a column that names entries.
pub fn is_key(key: &str) -> bool {
    matches!(key, "path" | "filename" | "id")
}

impl Columns {
    /// Refuses a heading that it does not know: under a misspelt "access", nothing would close.
    pub fn new(table: &Table) -> Result<Self, String> {
        let mut columns = Vec::new();
        for (index, heading) in table.headings.iter().enumerate() {
            let (name, language) = heading.split_once('@').unwrap_or((heading, LanguageMap::NONE));
            let language =
                LanguageMap::canonical_tag(language).unwrap_or_else(|| language.trim().to_owned());
            let key = match heading_key(name).as_str() {
                "filename" => "path".to_owned(),
                key @ ("dctitle" | "dcdescription" | "dcrights") => key[2..].to_owned(),
                key => key.to_owned(),
            };
            let is_meant = |column: &Column| {
                column.heading().split('@').next().map(heading_key).as_ref() == Some(&key)
            };
            let column = match Column::all([language]).into_iter().find(is_meant) {
                Some(column) => Some(column),
                None if matches!(key.as_str(), "" | "note" | "notes") => None,
                _ if table.rows.iter().all(|row| row.cell(index).is_empty()) => None,
                _ => {
                    let advice = "rename it, or call it \"notes\" to have it skipped";
                    return Err(format!("the column \"{heading}\" is not known: {advice}"));
                }
            };
            if column.is_some() && columns.contains(&column) {
                return Err(format!("two columns are called \"{heading}\""));
            }
            columns.push(column);
        }
        Ok(Self(columns))
    }

    /// The cells of `row` that are filled, under known headings.
    pub fn cells<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (&'a Column, &'a str)> {
        let filled = self.0.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty());
        filled.filter_map(|(column, cell)| Some((column.as_ref()?, from_inert(cell))))
    }

    pub fn cell<'a>(&'a self, row: &'a Row, wanted: &Column) -> Option<&'a str> {
        self.cells(row).find(|(column, _)| *column == wanted).map(|(_, cell)| cell)
    }

    pub fn has(&self, column: &Column) -> bool {
        self.0.iter().flatten().any(|known| known == column)
    }

    /// A separator that was typed inside a cell moves the rest under the wrong headings.
    pub fn is_overrun(&self, row: &Row) -> bool {
        row.cells.iter().skip(self.0.len()).any(|cell| !cell.is_empty())
    }
}
