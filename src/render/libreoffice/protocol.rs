//! What a session and its host send each other, as lines of JSON.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Names LibreOffice's `program` folder. A child that is started with it becomes a host.
pub(super) const PROGRAM_VARIABLE: &str = "FONDS_OFFICE_PROGRAM";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum HostRequest {
    Open(PathBuf),
    /// As tab-separated values in UTF-8.
    SaveSheet(i32, PathBuf),
    SaveFirstPage(PathBuf),
    SavePdf(PathBuf),
    Close,
}

/// For `Open`, the number of sheets. For `Close`, the most memory that the host has used, in MB,
/// which its session may not read in `/proc`. Otherwise 0.
pub(super) type HostReply = Result<i32, OfficeError>;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum OfficeError {
    Password,
    Unreadable,
}
