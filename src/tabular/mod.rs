//! Reads tables as people save them: CSV with any separator, encoding and line end, xlsx or JSON,
//! with titles above the headings and blank rows anywhere. Also parses typed dates and detects text
//! encodings. Knows nothing of what the columns mean.

pub(crate) mod date;
mod delimited;
pub(crate) mod encoding;
mod error;
mod formula;
mod json;
mod limits;
mod read;
pub(crate) mod seven_bit;
mod table;
#[cfg(test)]
mod tests;
mod xlsx;

pub use error::TableError;
pub use formula::{escape_formula, unescape_formula};
pub(crate) use json::has_json_key;
pub use limits::MAX_TABLE_BYTES;
pub(crate) use read::read_json_tables;
pub use read::{read_table_bytes, read_tables};
pub use table::{DataRow, DataTable, heading_key};
