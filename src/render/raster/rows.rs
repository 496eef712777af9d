//! The trait through which pictures are streamed.

use crate::model::{Failure, Size};

/// Reads a picture's rows from top to bottom.
pub trait RowReader {
    fn size(&self) -> Size;

    /// Fills `row`, which has three bytes for each pixel, with the next row.
    fn read(&mut self, row: &mut [u8]) -> Result<(), Failure>;

    /// What was wrong with rows that were returned anyway.
    fn flaw(&self) -> Option<Failure> {
        None
    }
}
