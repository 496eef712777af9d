//! Detects a table's format, separator and heading row.

use std::io::Read;

use super::{
    DataRow, DataTable, TableError, delimited, encoding, heading_key, json,
    limits::{MAX_TABLE_BYTES, MAX_TITLE_ROWS},
    xlsx,
};

/// Reads to the end, or fails if there are more than [`MAX_TABLE_BYTES`].
pub fn read_table_bytes(reader: impl Read) -> Result<Vec<u8>, TableError> {
    let mut bytes = Vec::new();
    match reader.take(MAX_TABLE_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_TABLE_BYTES => Ok(bytes),
        _ => Err(TableError::TooLarge),
    }
}

/// Reads the table in a CSV file, or those in a workbook's worksheets: at least one. The headings
/// are the first row with a cell whose [`heading_key`] `is_key` accepts.
pub fn read_tables(
    reader: impl Read,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<DataTable>, TableError> {
    let bytes = read_table_bytes(reader)?;
    let sheets = if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        xlsx::read_worksheets(&bytes)?
    } else {
        let text = encoding::decode(&bytes);
        drop(bytes);
        let width = |separator: &u8| {
            let rows = delimited::rows(&text, *separator).map_while(Result::ok);
            let top: Vec<_> = rows.take(MAX_TITLE_ROWS + 1).collect();
            find_heading_row(&top, &is_key).map(|index| top[index].filled_cells())
        };
        // `max_by_key` returns the last maximum, so a table of one column is read with commas.
        let separator = b"|\t;,".iter().copied().max_by_key(width).unwrap_or(b',');
        vec![(None, delimited::rows(&text, separator).collect::<Result<_, _>>()?)]
    };
    let table = |(sheet, mut rows): (_, Vec<DataRow>)| {
        let headings = rows.drain(..=find_heading_row(&rows, &is_key)?).next_back()?.cells;
        rows.retain(|row| row.cells != headings);
        Some(DataTable { sheet, headings, rows })
    };
    let tables: Vec<_> = sheets.into_iter().filter_map(table).collect();
    if tables.is_empty() { Err(TableError::NoHeadings) } else { Ok(tables) }
}

/// Like [`read_tables`], for a JSON list of objects.
pub(crate) fn read_json_tables(
    reader: impl Read,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<DataTable>, TableError> {
    json::parse(&read_table_bytes(reader)?, is_key).map(|table| vec![table])
}

/// A one-cell title may be the same word as a heading, so a wider row is preferred.
fn find_heading_row(rows: &[DataRow], is_key: impl Fn(&str) -> bool) -> Option<usize> {
    let top = || rows.iter().take(MAX_TITLE_ROWS + 1);
    let has_key = |row: &DataRow| row.cells.iter().any(|cell| is_key(&heading_key(cell)));
    top().position(|row| row.filled_cells() > 1 && has_key(row)).or_else(|| top().position(has_key))
}
