//! How the rows of one database table are exported.

use crate::dependencies::programs::Program;

pub(super) const MAX_TABLES: usize = 500;

/// A table, and the command that prints it as tab-separated values.
pub(super) struct TableExport {
    pub(super) name: String,
    pub(super) program: Program,
    pub(super) arguments: Vec<String>,
}
