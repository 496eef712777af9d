//! What one audience may know of a container.

use crate::model::{Entry, EntryId};

/// A container in which something is listed.
#[derive(Debug, Clone)]
pub(crate) struct ListedContainer {
    pub entry: Entry,
    /// Set for a message whose subject the audience may know.
    pub subject: Option<String>,
    pub members: ListedMembers,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ListedMembers {
    pub first: EntryId,
    /// Whether there are too many for one manifest.
    pub is_divided: bool,
}
