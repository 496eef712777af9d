//! Reads a table as people save it: CSV with any separator, encoding and line end, or xlsx, with
//! titles above the headings and blank rows anywhere. Knows nothing of what the columns mean.

mod delimited;
mod json;
#[cfg(test)]
mod tests;
mod workbook;

use std::io::{
    Read, {self},
};

use unicode_normalization::UnicodeNormalization;

use super::encoding;

/// The largest file that is read as a table.
pub const LARGEST: u64 = 128 << 20;
/// How many rows that are not blank may stand above the headings.
const MOST_TITLE_ROWS: usize = 50;
/// A spreadsheet's own limit is 16,384, and a stray cell out there would fill memory with blanks.
const MOST_COLUMNS: usize = 1024;
const MOST_CELLS: usize = 20_000_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Table {
    /// Its worksheet's name, if it is from a workbook.
    pub sheet: Option<String>,
    pub headings: Vec<String>,
    /// Without blank rows and repeats of the headings.
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// As a spreadsheet shows it, from 1.
    pub number: usize,
    /// Trimmed, with `\n` for line ends. There may be more or fewer than there are headings.
    pub cells: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("no row has the heading of a column of paths")]
    NoHeadings,
    #[error("row {0} opens a quotation mark that is not closed at the end of its cell")]
    OpenQuote(usize),
    #[error("it is too large: a table may have {} MiB, {MOST_COLUMNS} columns and {MOST_CELLS} cells", LARGEST >> 20)]
    TooLarge,
    #[error(
        "it is neither CSV nor an xlsx workbook without a password: save it as one of those ({0})"
    )]
    Workbook(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// All of a table's bytes, unless there are too many.
pub fn bytes_of(from: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match from.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 {
        ..=LARGEST => Ok(bytes),
        _ => Err(Error::TooLarge),
    }
}

/// The table in a CSV file, or those in a workbook's sheets: at least one. Its headings are the
/// first row in which `is_key` accepts a cell, which it is given as [`heading_key`] makes it.
pub fn read(from: impl Read, is_key: impl Fn(&str) -> bool) -> Result<Vec<Table>, Error> {
    let bytes = bytes_of(from)?;
    let sheets = if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        workbook::sheets(&bytes)?
    } else {
        let text = encoding::decode(&bytes);
        drop(bytes);
        let width = |separator: &u8| {
            let rows = delimited::rows(&text, *separator).map_while(Result::ok);
            let top: Vec<_> = rows.take(MOST_TITLE_ROWS + 1).collect();
            headings_among(&top, &is_key).map(|index| top[index].filled())
        };
        // The last of equals is the maximum, so a table of one column is read with commas.
        let separator = b"|\t;,".iter().copied().max_by_key(width).unwrap_or(b',');
        vec![(None, delimited::rows(&text, separator).collect::<Result<_, _>>()?)]
    };
    let table = |(sheet, mut rows): (_, Vec<Row>)| {
        let headings = rows.drain(..=headings_among(&rows, &is_key)?).next_back()?.cells;
        rows.retain(|row| row.cells != headings);
        Some(Table { sheet, headings, rows })
    };
    let tables: Vec<_> = sheets.into_iter().filter_map(table).collect();
    if tables.is_empty() { Err(Error::NoHeadings) } else { Ok(tables) }
}

/// As [`read`], for a list of objects in JSON.
pub(crate) fn read_json(
    from: impl Read,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<Table>, Error> {
    json::read(&bytes_of(from)?, is_key).map(|table| vec![table])
}

/// A heading in lower case with only its letters and digits: `File name` and `FILE_NAME` are one.
pub fn heading_key(heading: &str) -> String {
    heading.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A title of one cell may be the very word that heads a column, so a wider row is preferred.
fn headings_among(rows: &[Row], is_key: impl Fn(&str) -> bool) -> Option<usize> {
    let top = || rows.iter().take(MOST_TITLE_ROWS + 1);
    let has_key = |row: &Row| row.cells.iter().any(|cell| is_key(&heading_key(cell)));
    top().position(|row| row.filled() > 1 && has_key(row)).or_else(|| top().position(has_key))
}

impl Table {
    /// The first column whose [`heading_key`] is `key`.
    pub fn column(&self, key: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading_key(heading) == key)
    }
}

impl Row {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// A cell's text without what nobody sees: blanks at its ends, marks, and kinds of line end.
fn tidy(cell: &str) -> String {
    let is_blank =
        |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\0' | '\x1A');
    let cell = cell.trim_matches(is_blank);
    match cell.contains(['\r', '\0']) {
        true => cell.replace("\r\n", "\n").replace('\r', "\n").replace('\0', ""),
        false => cell.to_owned(),
    }
}
