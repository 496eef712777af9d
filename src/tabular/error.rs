//! Why a table cannot be read.

use std::io;

use super::limits::{MAX_CELLS, MAX_COLUMNS, MAX_TABLE_BYTES};

#[derive(Debug, thiserror::Error)]
pub enum TableError {
    #[error("no row has the heading of a column of paths")]
    NoHeadings,
    #[error("row {0} opens a quotation mark that is not closed at the end of its cell")]
    OpenQuote(usize),
    #[error("it is too large: a table may have {} MiB, {MAX_COLUMNS} columns and {MAX_CELLS} cells", MAX_TABLE_BYTES >> 20)]
    TooLarge,
    #[error(
        "it is neither CSV nor an xlsx workbook without a password: save it as one of those ({0})"
    )]
    Workbook(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}
