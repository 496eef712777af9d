//! A reason not to publish, and how staff accept it.

use std::collections::HashSet;

use serde::Serialize;

use crate::model::{Digest, EntryId, Problem, ProblemKind, RawPath, string_enum};

string_enum! {
    pub(crate) enum GateCheck {
        /// A withheld entry is gone, and may be among those that were added.
        Lost = "lost",
        /// A file is a copy of one that is withheld.
        Copy = "copy",
        /// The transfer states rights that were not applied.
        Rights = "rights",
        /// A folder that held most of the published files is empty.
        Emptied = "emptied",
    }
}

/// One reason not to publish.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub(crate) struct Concern {
    /// Names it when it is accepted. It stays the same for as long as the facts do.
    pub id: String,
    /// `lost`, `copy`, `rights` or `emptied`.
    #[schema(value_type = String)]
    pub check: GateCheck,
    pub path: String,
    pub message: String,
    /// The entry on which a decision would settle it.
    #[serde(skip)]
    pub entry_to_decide: Option<RawPath>,
    /// Another file that the message names, and its path as it is written there.
    #[serde(skip)]
    pub other_file: Option<(EntryId, String)>,
    /// Recorded as settled when a version is published despite this concern. It equals `id`, except
    /// for [`GateCheck::Lost`], whose `id` also covers the additions that staff were shown.
    #[serde(skip)]
    pub settled_id: String,
}

impl Concern {
    pub(super) fn new(check: GateCheck, path: &RawPath, facts: &str, message: String) -> Self {
        let id = short_hash(&[check.as_str().as_bytes(), path.as_bytes(), facts.as_bytes()]);
        Self {
            settled_id: id.clone(),
            id,
            check,
            path: path.to_string(),
            message,
            entry_to_decide: None,
            other_file: None,
        }
    }

    pub fn to_problem(&self) -> Problem {
        Problem {
            path: self.path.clone(),
            kind: ProblemKind::Restriction,
            message: self.message.clone(),
        }
    }
}

pub(super) fn short_hash(fields: &[&[u8]]) -> String {
    Digest::of(&fields.join(&0)).to_string()[..12].to_owned()
}

/// One id for exactly these concerns, so that accepting it accepts none that arises later.
pub(crate) fn id_of_all(concerns: &[Concern]) -> String {
    let ids: Vec<&[u8]> = concerns.iter().map(|concern| concern.id.as_bytes()).collect();
    format!("all-{}", short_hash(&ids))
}

/// The concerns that staff accept.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Acceptance {
    /// Ids of concerns, the result of [`id_of_all`], or `all`.
    pub ids: Vec<String>,
    /// Whether all rights that were not applied are accepted.
    pub rights: bool,
}

impl Acceptance {
    /// Splits `concerns` into the accepted and the rest.
    pub fn split(&self, concerns: Vec<Concern>) -> (Vec<Concern>, Vec<Concern>) {
        let ids: HashSet<&str> = self.ids.iter().map(String::as_str).collect();
        let is_all = ids.contains("all") || ids.contains(id_of_all(&concerns).as_str());
        concerns.into_iter().partition(|concern| {
            is_all
                || ids.contains(concern.id.as_str())
                || self.rights && concern.check == GateCheck::Rights
        })
    }
}
