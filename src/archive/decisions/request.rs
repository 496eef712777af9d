//! What staff ask to have decided, and the answers.

use chrono::NaiveDate;

use super::values::ValueChange;
use crate::{
    access::Level,
    archive::{
        error::{Error, RequestError},
        review::Selection,
    },
    catalogue::ActId,
    model::{Description, Digest},
};

#[derive(Debug, Clone, PartialEq)]
pub enum RequestedChange {
    /// With the last day on which the level holds.
    Access(Level, Option<NaiveDate>),
    /// `false` excludes; `true` puts back.
    Inclusion(bool),
    Describe(Description),
    /// On a folder, this and `Dismiss` apply to each file in it, with the bytes that it has now.
    /// This applies to a container's members too, and `Dismiss` does not.
    Reviewed,
    /// Findings of one kind, or of all kinds.
    Dismiss(Option<String>),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum DecisionTarget {
    /// Paths as people type them, or ids.
    Named(Vec<Vec<u8>>),
    Selected(Selection),
}

#[derive(Debug, Clone)]
pub(crate) struct DecisionRequest<'a> {
    pub actor: &'a str,
    pub reason: Option<&'a str>,
    pub entries: DecisionTarget,
    pub change: RequestedChange,
    /// Whether it replaces only the entry's rule of this level, and keeps any others.
    pub is_edit: bool,
    /// The newest act that the sender could know of. Overriding a later one is a conflict.
    pub seen: Option<ActId>,
    /// A hash of the submitted form. The same form twice in a row makes one act.
    pub form: Option<Digest>,
    /// Whether it means all that a container holds, as it does unless this is `Some(false)`. That
    /// skips a container that a filter matches with only some of its members, and keeps a review
    /// off a named container's members.
    pub whole_containers: Option<bool>,
    /// What the selection's `Review::mail_digest` was when the sender saw its messages.
    pub seen_messages: Option<Digest>,
}

impl<'a> DecisionRequest<'a> {
    pub fn new(
        actor: &'a str,
        reason: Option<&'a str>,
        entries: DecisionTarget,
        change: RequestedChange,
    ) -> Self {
        Self {
            actor,
            reason,
            entries,
            change,
            is_edit: false,
            seen: None,
            form: None,
            whole_containers: None,
            seen_messages: None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct RecordedDecision {
    /// `None` when there was nothing to record.
    pub act: Option<ActId>,
    /// How many of its entries it could not be applied to.
    pub skipped: u64,
}

/// Nothing was recorded, because it would undo what others have decided since.
#[derive(Debug, Clone, thiserror::Error)]
#[error("somebody else has decided on the same entries meanwhile")]
pub(crate) struct ConflictError {
    /// Each with who made it.
    pub changes: Vec<(ValueChange, String)>,
    /// The newest act that was taken into account.
    pub newest: ActId,
}

/// For callers that do not show the changes.
impl From<ConflictError> for Error {
    fn from(error: ConflictError) -> Self {
        RequestError::Conflict(error.to_string()).into()
    }
}
