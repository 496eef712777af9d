//! Reads a source, and only reads it: walks, hashes, and makes sense of bags and sidecar files.
//! Knows nothing of SQL.

mod source;
pub mod transfer;

pub use source::{Folder, Listed, Source, stat_of};
