//! A parsed table, and the normal forms of its headings and cells.

use unicode_normalization::UnicodeNormalization;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DataTable {
    /// Its worksheet's name, if it is from a workbook.
    pub sheet: Option<String>,
    pub headings: Vec<String>,
    /// Without blank rows and repeats of the headings.
    pub rows: Vec<DataRow>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DataRow {
    /// The row number that a spreadsheet shows, from 1.
    pub number: usize,
    /// Trimmed, with `\n` for line ends. There may be more or fewer than there are headings.
    pub cells: Vec<String>,
}

/// A heading in lower case with only its letters and digits, so that `File name` equals
/// `FILE_NAME`.
pub fn heading_key(heading: &str) -> String {
    heading.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl DataTable {
    /// The first column whose [`heading_key`] is `key`.
    pub fn column(&self, key: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading_key(heading) == key)
    }
}

impl DataRow {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// Trims whitespace and invisible characters, drops NULs, and normalises line ends to `\n`.
pub(super) fn clean_cell(cell: &str) -> String {
    let is_blank =
        |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\0' | '\x1A');
    let cell = cell.trim_matches(is_blank);
    match cell.contains(['\r', '\0']) {
        true => cell.replace("\r\n", "\n").replace('\r', "\n").replace('\0', ""),
        false => cell.to_owned(),
    }
}
