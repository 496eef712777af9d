//! The warnings that an import reports.

use std::collections::BTreeMap;

use serde::Serialize;

/// A warning about something that was not understood, or had to be changed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Remark {
    pub message: String,
    pub times: u64,
}

/// Counts how often each message was added.
#[derive(Debug, Default)]
pub(super) struct Remarks(BTreeMap<String, u64>);

impl Remarks {
    pub fn add(&mut self, message: String) {
        *self.0.entry(message).or_default() += 1;
    }

    /// Sorted by message.
    pub fn into_vec(self) -> Vec<Remark> {
        self.0.into_iter().map(|(message, times)| Remark { message, times }).collect()
    }
}
