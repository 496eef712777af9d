//! Reads the cells of an xlsx workbook as the text that a person typed into them.

use std::{
    collections::BTreeMap,
    fmt::Display,
    io::{self, Cursor, Read},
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

/// Cell by cell, since a whole range would take memory for every blank up to the furthest cell.
fn rows(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    room: &mut Room,
) -> Result<Vec<Row>, Error> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut rows: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let (row, column) = cell.get_position();
        let (text, column) = (text(cell.get_value()), column as usize);
        if text.is_empty() {
            continue;
        }
        let cells = rows.entry(row as usize + 1).or_default();
        let more = (column + 1).saturating_sub(cells.len());
        room.cells = room
            .cells
            .checked_sub(more)
            .filter(|_| column < MOST_COLUMNS)
            .ok_or(Error::TooLarge)?;
        room.text = room.text.checked_sub(text.len()).ok_or(Error::TooLarge)?;
        cells.resize(cells.len() + more, String::new());
        cells[column] = text;
    }
    Ok(rows.into_iter().map(|(number, cells)| Row { number, cells }).collect())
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
