//! What staff decide about an entry. Stored as JSON: never rename a field.

use serde::{Deserialize, Serialize};

use super::Rule;
use crate::model::{Description, Digest};

/// One decision on one entry. `EntryDecisions::apply` defines how several combine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "topic", content = "value", rename_all = "snake_case")]
pub enum Decision {
    Access(Rule),
    /// `false` excludes an entry; `true` lifts an exclusion, or restores system clutter.
    Inclusion(bool),
    Description(Description),
    /// Applies to these bytes only, so a file that changes needs a new review.
    Reviewed(Option<Digest>),
    /// Findings of these kinds, in these bytes, are no cause for concern.
    Dismissed {
        sha256: Digest,
        kinds: Vec<String>,
    },
}
