//! Parses CSV. The `csv` crate is not used because after a stray quotation mark it takes the
//! following rows for part of one cell, and one of those rows may close a file.

use super::{
    DataRow, TableError,
    limits::{MAX_CELLS, MAX_COLUMNS},
    table::clean_cell,
};

/// The rows that are not blank, up to the first error.
pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = Result<DataRow, TableError>> + '_ {
    let mut parser =
        CsvParser { rest: text, separator: char::from(separator), row_number: 0, cell_count: 0 };
    let rows = std::iter::from_fn(move || {
        let row = (!parser.rest.is_empty()).then(|| parser.next_row())?;
        if row.is_err() {
            parser.rest = "";
        }
        Some(row)
    });
    rows.filter(|row| !row.as_ref().is_ok_and(|row| row.filled_cells() == 0))
}

struct CsvParser<'a> {
    rest: &'a str,
    separator: char,
    row_number: usize,
    cell_count: usize,
}

impl CsvParser<'_> {
    fn next_row(&mut self) -> Result<DataRow, TableError> {
        self.row_number += 1;
        let mut cells = Vec::new();
        loop {
            let cell = self.next_cell()?;
            if cells.len() < MAX_COLUMNS {
                cells.push(cell);
            } else if !cell.is_empty() {
                return Err(TableError::TooLarge);
            }
            let Some(rest) = self.rest.strip_prefix(self.separator) else { break };
            self.rest = rest;
        }
        let ends = ["\r\r\n", "\r\n", "\n", "\r"];
        self.rest = ends.iter().find_map(|end| self.rest.strip_prefix(end)).unwrap_or(self.rest);
        let row = DataRow { number: self.row_number, cells };
        self.cell_count += if row.filled_cells() > 0 { row.cells.len() } else { 0 };
        if self.cell_count > MAX_CELLS { Err(TableError::TooLarge) } else { Ok(row) }
    }

    /// Does not consume the separator or line end that follows the cell.
    fn next_cell(&mut self) -> Result<String, TableError> {
        let ends = [self.separator, '\r', '\n'];
        if let Some(inside) = self.rest.trim_start_matches(' ').strip_prefix('"') {
            let close = closing_quote(inside).ok_or(TableError::OpenQuote(self.row_number))?;
            let quoted = &inside[..close];
            let after = inside[close + 1..].trim_start_matches([' ', '\x1A']);
            if after.is_empty() || after.starts_with(ends) {
                self.rest = after;
                return Ok(clean_cell(&quoted.replace("\"\"", "\"")));
            }
            // A hand-typed cell may start with a quotation: "Proofs" and other poems.
            if quoted.contains(['\r', '\n']) {
                return Err(TableError::OpenQuote(self.row_number));
            }
        }
        let (cell, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        Ok(clean_cell(cell))
    }
}

/// The first quotation mark that is not one of a pair.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
