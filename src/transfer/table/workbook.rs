//! Reads the cells of an xlsx workbook as the text that a person typed into them.

use std::{
    collections::BTreeMap,
    fmt::Display,
    io::{
        Cursor, Read, {self},
    },
    panic::catch_unwind,
};

use calamine::{DataRef, Reader, Xlsx};
use chrono::NaiveTime;

use super::{Error, LARGEST, MOST_CELLS, MOST_COLUMNS, Row, tidy};

/// How much a workbook may hold once it is unpacked.
const LARGEST_UNPACKED: u64 = 4 * LARGEST;

/// A worksheet's name, and its rows that are not blank.
pub type Sheet = (Option<String>, Vec<Row>);

pub fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>, Error> {
    let read = || {
        check_size(bytes)?;
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
        let mut room = Room { cells: MOST_CELLS, text: LARGEST_UNPACKED as usize };
        let read = sheets.into_iter().map(|sheet| {
            let rows = rows(&mut workbook, &sheet.name, &mut room)?;
            Ok((Some(sheet.name), rows))
        });
        read.collect()
    };
    catch_unwind(read).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

/// What may still be read. One long text can be shared by any number of cells.
struct Room {
    cells: usize,
    text: usize,
}

impl Room {
    fn put(&mut self, cells: &mut Vec<String>, column: usize, text: String) -> Result<(), Error> {
        let more = (column + 1).saturating_sub(cells.len());
        self.cells = self
            .cells
            .checked_sub(more.max(1))
            .filter(|_| column < MOST_COLUMNS)
            .ok_or(Error::TooLarge)?;
        self.text = self.text.checked_sub(text.len()).ok_or(Error::TooLarge)?;
        cells.resize(cells.len() + more, String::new());
        cells[column] = text;
        Ok(())
    }
}

/// Cell by cell, since a whole range would take memory for every blank up to the furthest cell.
fn rows(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    room: &mut Room,
) -> Result<Vec<Row>, Error> {
    let merged = workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?;
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut rows: BTreeMap<u32, Vec<String>> = BTreeMap::new();
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
        if !text.is_empty() {
            room.put(rows.entry(row).or_default(), column as usize, text)?;
        }
    }
    // One "closed" in a cell merged down ten rows is meant for all ten, but is stored in the first.
    for area in merged.into_iter().filter(|area| area.start.0 < area.end.0) {
        let (top, column) = (area.start.0, area.start.1 as usize);
        let Some(text) = rows.get(&top).and_then(|cells| cells.get(column)).cloned() else {
            continue;
        };
        for (_, cells) in rows.range_mut(top + 1..=area.end.0) {
            room.put(cells, column, text.clone())?;
        }
    }
    Ok(rows.into_iter().map(|(index, cells)| Row { number: index as usize + 1, cells }).collect())
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => tidy(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            tidy(text)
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

/// Unpacks to nowhere, because the sizes that a ZIP file states need not be true.
fn check_size(bytes: &[u8]) -> Result<(), Error> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = LARGEST_UNPACKED;
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut member.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or(Error::TooLarge)?;
    }
    Ok(())
}

fn unreadable(cause: impl Display) -> Error {
    Error::Workbook(cause.to_string())
}
