//! What each heading of a sheet of decisions means.

use crate::{
    archive::decisions::values::heading_in_language,
    model::LanguageMap,
    tabular::{DataRow, DataTable, heading_key, unescape_formula},
};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum SheetColumn {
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
    /// This and the next five are for information, and are ignored on reading.
    MessageSubject,
    MessageFrom,
    Container,
    Kind,
    EffectiveAccess,
    /// All of the entry's own rules, in words.
    Schedule,
    /// An `ExportStamp`.
    Exported,
}

impl SheetColumn {
    /// The columns of an exported sheet, in order.
    pub fn all(languages: impl IntoIterator<Item = String>) -> Vec<Self> {
        use SheetColumn::*;
        let descriptions =
            languages.into_iter().flat_map(|language| [Title(language.clone()), Summary(language)]);
        let last = [
            Rights,
            Direction,
            MessageSubject,
            MessageFrom,
            Container,
            Kind,
            EffectiveAccess,
            Id,
            Sha256,
            Schedule,
            Exported,
        ];
        [Path, Access, Until, Reason, Excluded, Reviewed]
            .into_iter()
            .chain(descriptions)
            .chain(last)
            .collect()
    }

    pub fn heading(&self) -> String {
        let name = match self {
            Self::Title(language) => return heading_in_language("title", language),
            Self::Summary(language) => return heading_in_language("description", language),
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
            Self::MessageSubject => "message_subject",
            Self::MessageFrom => "message_from",
            Self::Container => "container",
            Self::Kind => "kind",
            Self::EffectiveAccess => "effective_access",
            Self::Schedule => "schedule",
            Self::Exported => "exported",
        };
        name.to_owned()
    }

    pub fn is_description(&self) -> bool {
        matches!(self, Self::Title(_) | Self::Summary(_) | Self::Rights | Self::Direction)
    }
}

/// A table's columns; `None` for one that is ignored, such as notes.
pub(super) struct SheetColumns(Vec<Option<SheetColumn>>);

/// Whether a heading, as [`heading_key`] makes it, belongs to a column that identifies entries.
pub(super) fn is_key_heading(key: &str) -> bool {
    matches!(key, "path" | "filename" | "id")
}

impl SheetColumns {
    /// Refuses an unknown heading: ignoring a misspelt "access" would leave files open.
    pub fn new(table: &DataTable) -> Result<Self, String> {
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
            let has_this_heading = |column: &SheetColumn| {
                column.heading().split('@').next().map(heading_key).as_ref() == Some(&key)
            };
            let column = match SheetColumn::all([language]).into_iter().find(has_this_heading) {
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
    pub fn cells<'a>(
        &'a self,
        row: &'a DataRow,
    ) -> impl Iterator<Item = (&'a SheetColumn, &'a str)> {
        let filled = self.0.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty());
        filled.filter_map(|(column, cell)| Some((column.as_ref()?, unescape_formula(cell))))
    }

    pub fn cell<'a>(&'a self, row: &'a DataRow, wanted: &SheetColumn) -> Option<&'a str> {
        self.cells(row).find(|(column, _)| *column == wanted).map(|(_, cell)| cell)
    }

    pub fn has(&self, column: &SheetColumn) -> bool {
        self.0.iter().flatten().any(|known| known == column)
    }

    /// A separator that was typed inside a cell moves the rest under the wrong headings.
    pub fn has_extra_cells(&self, row: &DataRow) -> bool {
        row.cells.iter().skip(self.0.len()).any(|cell| !cell.is_empty())
    }
}
