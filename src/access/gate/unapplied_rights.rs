//! Gate check: the transfer states rights that were not applied.

use super::{Concern, GateCheck};
use crate::{
    access::AccessionDecisions,
    model::{Problem, RawPath, VersionId},
};

/// `problem` is a `restriction` problem of `version`. A staff decision on the entry that it names
/// settles it, unless that entry is a table, which may have meant to restrict any number of others.
pub(crate) fn check_unapplied_rights(
    problem: &Problem,
    version: VersionId,
    decisions: &AccessionDecisions,
    is_ordinary_entry: bool,
) -> Option<Concern> {
    let path = RawPath::from(problem.path.as_str());
    let is_named =
        decisions.for_path(&path).last_direct_act.is_some_and(|by| by.is_by_staff_since(version));
    let facts = format!("{} {}", version.0, problem.message);
    let concern = Concern::new(GateCheck::Rights, &path, &facts, problem.message.clone());
    (!is_ordinary_entry || !is_named)
        .then(|| Concern { entry_to_decide: is_ordinary_entry.then_some(path), ..concern })
}
