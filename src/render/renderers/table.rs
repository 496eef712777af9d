//! Delimited text, shown as a table.

use super::{family::Family, text};
use crate::{
    model::{Failure, Format, Layout, Recipe},
    render::{
        renderer::{Job, Made, Renderer},
        typeset::EXCERPT_BYTES,
    },
};

const DELIMITED: Family = Family {
    mimes: "text/csv|text/tab-separated-values",
    names: "Comma Separated Values|Tab-separated*",
};

/// More rows, columns and characters in a cell than a page shows.
pub const ROWS: usize = 30;
const COLUMNS: usize = 12;
pub const CELL: usize = 72;

pub struct Table;

impl Renderer for Table {
    fn recipe(&self) -> Recipe {
        Recipe("table-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        DELIMITED.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let made = text::examine(job, |_| Layout::Table)?;
        Ok(Made { excerpt: made.text.first().map(|text| first_rows(text)), ..made })
    }
}

/// One row of a [`Layout::Table`], with no more of it than a page could show.
pub fn excerpt_row<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    let cell = |text: &str| text.replace(['\t', '\n'], " ").trim().chars().take(CELL).collect();
    cells.into_iter().map(cell).collect::<Vec<String>>().join("\t") + "\n"
}

fn first_rows(text: &str) -> String {
    // Excel reads this line as an instruction, and does not show it.
    let (declared, text) = match text.trim_start_matches('\n').split_once('\n') {
        Some((line, rest)) if line.len() == 5 && line.starts_with("sep=") => {
            (line.bytes().last(), rest)
        }
        _ => (None, text),
    };
    let text = &text[..text.floor_char_boundary(32 * EXCERPT_BYTES)];
    // The right delimiter gives the most rows of one width. Commas also occur inside numbers, so
    // they lose a tie.
    let regularity = |&delimiter: &u8| {
        let widths: Vec<usize> = rows(text, delimiter).map(|row| row.len()).collect();
        let alike = |&width: &usize| (widths.iter().filter(|&&w| w == width).count(), width);
        widths.iter().filter(|&&width| width > 1).map(alike).max()
    };
    let delimiter = declared.or_else(|| b",|;\t".iter().copied().max_by_key(regularity));
    excerpt(text, delimiter.unwrap_or(b','))
}

/// The first rows of delimited text, without the rows and columns that are empty.
pub fn excerpt(text: &str, delimiter: u8) -> String {
    let rows: Vec<_> = rows(text, delimiter).collect();
    let is_used = |&column: &usize| rows.iter().any(|row| row.get(column).is_some_and(is_filled));
    let width = rows.iter().map(csv::StringRecord::len).max().unwrap_or(0);
    let columns: Vec<usize> = (0..width).filter(is_used).take(COLUMNS).collect();
    let line = |row: &csv::StringRecord| {
        excerpt_row(columns.iter().map(|&column| row.get(column).unwrap_or_default()))
    };
    rows.iter().map(line).collect()
}

fn is_filled(cell: &str) -> bool {
    !cell.trim().is_empty()
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true);
    let records = reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    records.filter(|row| row.iter().any(is_filled)).take(ROWS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_delimiter_is_found_however_the_sheet_was_saved() {
        for text in [
            "Name,Sum\n\"Smith; J\",\"1,5\"\n",
            "Name;Sum\n\"Smith; J\";1,5\n",
            "sep=;\nName;Sum\n;\n\"Smith; J\";1,5\n",
            "Name\tSum\nSmith; J\t1,5\n",
            "Name|Sum\n\"Smith;\nJ\"|1,5",
        ] {
            assert_eq!(first_rows(text), "Name\tSum\nSmith; J\t1,5\n", "{text:?}");
        }
    }
}
