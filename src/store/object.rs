//! The values that both kinds of store take and return.

use std::io;

use chrono::{DateTime, Utc};

use super::key::StoreKey;

#[derive(Debug, Clone)]
pub(crate) struct ObjectInfo {
    pub key: StoreKey,
    pub size: u64,
    pub modified: DateTime<Utc>,
}

/// What a write does when the object exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfExists {
    Replace,
    Keep,
}

/// The file that was to be stored could not be read. The store is not to blame.
#[derive(Debug, thiserror::Error)]
#[error("cannot be read: {0}")]
pub(crate) struct UnreadableInput(pub io::Error);
