//! Bounds on the memory that one table can take.

/// The largest file that is read as a table.
pub const MAX_TABLE_BYTES: u64 = 128 << 20;
/// How many non-blank rows may precede the headings.
pub(super) const MAX_TITLE_ROWS: usize = 50;
/// A spreadsheet's own limit is 16,384, and a stray cell out there would fill memory with blanks.
pub(super) const MAX_COLUMNS: usize = 1024;
pub(super) const MAX_CELLS: usize = 20_000_000;
