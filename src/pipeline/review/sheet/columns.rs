//! What each heading of a sheet of decisions means.

use crate::{
    crawl::transfer::table::{Row, Table, heading_key},
    model::LanguageMap,
    pipeline::report::from_inert,
};

#[derive(Debug, Clone, PartialEq, Eq)]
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
            let language = language.trim();
            let language = match language.split_once('-') {
                Some((code, rest)) => format!("{}-{rest}", code.to_lowercase()),
                None => language.to_lowercase(),
            };
            let column = match heading_key(name).as_str() {
                "path" | "filename" => Some(Column::Path),
                "id" => Some(Column::Id),
                "sha256" => Some(Column::Sha256),
                "access" => Some(Column::Access),
                "until" => Some(Column::Until),
                "reason" => Some(Column::Reason),
                "excluded" => Some(Column::Excluded),
                "reviewed" => Some(Column::Reviewed),
                "rights" | "dcrights" => Some(Column::Rights),
                "viewingdirection" => Some(Column::Direction),
                "title" | "dctitle" => Some(Column::Title(language)),
                "description" | "dcdescription" => Some(Column::Summary(language)),
                "" | "kind" | "effectiveaccess" | "note" | "notes" => None,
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

    /// A separator that was typed inside a cell moves the rest under the wrong headings.
    pub fn is_overrun(&self, row: &Row) -> bool {
        row.cells.iter().skip(self.0.len()).any(|cell| !cell.is_empty())
    }
}
