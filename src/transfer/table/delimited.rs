//! Splits CSV into rows. The `csv` crate reads on past a stray quotation mark, taking the rows
//! below it for part of one cell, and one of those rows may be the one that closes a file.

use super::{Error, MOST_CELLS, MOST_COLUMNS, Row, tidy};

/// The rows that are not blank, up to the first error.
pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = Result<Row, Error>> + '_ {
    let mut splitter =
        Splitter { rest: text, separator: char::from(separator), number: 0, cells: 0 };
    let rows = std::iter::from_fn(move || {
        let row = (!splitter.rest.is_empty()).then(|| splitter.row())?;
        if row.is_err() {
            splitter.rest = "";
        }
        Some(row)
    });
    rows.filter(|row| !row.as_ref().is_ok_and(|row| row.filled() == 0))
}

struct Splitter<'a> {
    rest: &'a str,
    separator: char,
    number: usize,
    cells: usize,
}

impl Splitter<'_> {
    fn row(&mut self) -> Result<Row, Error> {
        self.number += 1;
        let mut cells = Vec::new();
        loop {
            let cell = self.cell()?;
            if cells.len() < MOST_COLUMNS {
                cells.push(cell);
            } else if !cell.is_empty() {
                return Err(Error::TooLarge);
            }
            let Some(rest) = self.rest.strip_prefix(self.separator) else { break };
            self.rest = rest;
        }
        let ends = ["\r\r\n", "\r\n", "\n", "\r"];
        self.rest = ends.iter().find_map(|end| self.rest.strip_prefix(end)).unwrap_or(self.rest);
        let row = Row { number: self.number, cells };
        self.cells += if row.filled() > 0 { row.cells.len() } else { 0 };
        if self.cells > MOST_CELLS { Err(Error::TooLarge) } else { Ok(row) }
    }

    /// Leaves the separator or line end that follows the cell.
    fn cell(&mut self) -> Result<String, Error> {
        let ends = [self.separator, '\r', '\n'];
        if let Some(inside) = self.rest.trim_start_matches(' ').strip_prefix('"') {
            let close = closing_quote(inside).ok_or(Error::OpenQuote(self.number))?;
            let (quoted, after) =
                (&inside[..close], inside[close + 1..].trim_start_matches([' ', '\x1A']));
            if after.is_empty() || after.starts_with(ends) {
                self.rest = after;
                return Ok(tidy(&quoted.replace("\"\"", "\"")));
            }
            // Typed by hand, a cell may start with a quotation: "Proofs" and other poems.
            if quoted.contains(['\r', '\n']) {
                return Err(Error::OpenQuote(self.number));
            }
        }
        let (cell, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        Ok(tidy(cell))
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
