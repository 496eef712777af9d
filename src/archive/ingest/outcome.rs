//! What an ingest reports.

use serde::{Deserialize, Serialize};

use crate::model::{Problem, Reference};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = IngestResult)]
pub(crate) struct IngestOutcome {
    #[schema(value_type = String)]
    pub reference: Reference,
    /// It stays the same when nothing has changed.
    pub version: i32,
    /// Whether the public sees this version.
    pub published: bool,
    /// False when something could not be read or verified, or with `strict` a preview failed.
    pub whole: bool,
    pub manifest: String,
    /// `files`, `folders` and `bytes` do not count what is left out.
    pub files: u64,
    pub folders: u64,
    pub bytes: u64,
    pub left_out: u64,
    /// The files inside containers, which no other count includes.
    #[serde(default)]
    pub members: u64,
    /// Files, compared with the version before.
    pub added: i64,
    pub changed: i64,
    pub removed: i64,
    pub problems: Vec<Problem>,
}
