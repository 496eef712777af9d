//! Reads the cells of an xlsx workbook as the text that a person typed into them.

use std::{
    collections::BTreeMap,
    fmt::Display,
    io,
    io::{Cursor, Read},
    panic::catch_unwind,
};

use calamine::{DataRef, Reader, Xlsx};
use chrono::NaiveTime;

use super::{
    DataRow, TableError,
    limits::{MAX_CELLS, MAX_COLUMNS, MAX_TABLE_BYTES},
    table::clean_cell,
};

/// How much a workbook may hold once it is unpacked.
const MAX_UNPACKED_BYTES: u64 = 4 * MAX_TABLE_BYTES;

/// A worksheet's name, and its rows that are not blank.
pub type Worksheet = (Option<String>, Vec<DataRow>);

pub fn read_worksheets(bytes: &[u8]) -> Result<Vec<Worksheet>, TableError> {
    let read = || {
        check_unpacked_size(bytes)?;
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(workbook_error)?;
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
        let mut budget = SizeBudget { cells: MAX_CELLS, text: MAX_UNPACKED_BYTES as usize };
        let worksheets = sheets.into_iter().map(|sheet| {
            let rows = read_rows(&mut workbook, &sheet.name, &mut budget)?;
            Ok((Some(sheet.name), rows))
        });
        worksheets.collect()
    };
    catch_unwind(read).unwrap_or_else(|_| Err(workbook_error("it is damaged")))
}

/// How many more cells and bytes of text may be read. The file's size does not bound this, since
/// any number of cells can share one long string.
struct SizeBudget {
    cells: usize,
    text: usize,
}

impl SizeBudget {
    fn set_cell(
        &mut self,
        cells: &mut Vec<String>,
        column: usize,
        text: String,
    ) -> Result<(), TableError> {
        let new_cells = (column + 1).saturating_sub(cells.len());
        self.cells = self
            .cells
            .checked_sub(new_cells.max(1))
            .filter(|_| column < MAX_COLUMNS)
            .ok_or(TableError::TooLarge)?;
        self.text = self.text.checked_sub(text.len()).ok_or(TableError::TooLarge)?;
        cells.resize(cells.len() + new_cells, String::new());
        cells[column] = text;
        Ok(())
    }
}

/// Reads cell by cell, since a whole range would take memory for every blank up to the furthest
/// cell.
fn read_rows(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    budget: &mut SizeBudget,
) -> Result<Vec<DataRow>, TableError> {
    let merged = workbook.merge_cells_by_sheet_name(name).map_err(workbook_error)?;
    let mut reader = workbook.worksheet_cells_reader(name).map_err(workbook_error)?;
    let mut rows: BTreeMap<u32, Vec<String>> = BTreeMap::new();
    while let Some(cell) = reader.next_cell().map_err(workbook_error)? {
        let (row, column) = cell.get_position();
        let text = cell_text(cell.get_value());
        if !text.is_empty() {
            budget.set_cell(rows.entry(row).or_default(), column as usize, text)?;
        }
    }
    // One "closed" in a cell merged down ten rows is meant for all ten, but is stored in the first.
    for area in merged.into_iter().filter(|area| area.start.0 < area.end.0) {
        let top = area.start.0;
        let column = area.start.1 as usize;
        let Some(text) = rows.get(&top).and_then(|cells| cells.get(column)).cloned() else {
            continue;
        };
        for (_, cells) in rows.range_mut(top + 1..=area.end.0) {
            budget.set_cell(cells, column, text.clone())?;
        }
    }
    Ok(rows
        .into_iter()
        .map(|(index, cells)| DataRow { number: index as usize + 1, cells })
        .collect())
}

fn cell_text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => clean_cell(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            clean_cell(text)
        }
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(value) if value.is_duration() || value.as_f64() < 1.0 => {
            let seconds = (value.as_f64() * 86_400.0).round() as i64;
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(value) => match value.as_datetime() {
            Some(time) if time.time() == NaiveTime::MIN => time.date().to_string(),
            Some(time) => time.to_string(),
            None => value.as_f64().to_string(),
        },
    }
}

/// Decompresses each member and discards it, because the sizes that a ZIP file declares may be
/// false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), TableError> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(workbook_error)?;
    let mut budget = MAX_UNPACKED_BYTES;
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(workbook_error)?;
        let size =
            io::copy(&mut member.take(budget + 1), &mut io::sink()).map_err(workbook_error)?;
        budget = budget.checked_sub(size).ok_or(TableError::TooLarge)?;
    }
    Ok(())
}

fn workbook_error(cause: impl Display) -> TableError {
    TableError::Workbook(cause.to_string())
}
