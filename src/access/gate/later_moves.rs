//! Gate check: an older version would expose a file that has since been moved and withheld.

use std::collections::HashSet;

use chrono::NaiveDate;

use super::{Concern, GateCheck};
use crate::{
    access::{AccessionDecisions, PathChange, PathDecision, Provenance, Schedule, propagate},
    model::VersionId,
};

/// Finds the entries of `version`, which is not the latest, that are withheld under the paths that
/// they have since moved to. `later` has the changes of each later version, oldest first.
pub(crate) fn check_later_moves(
    decisions: &AccessionDecisions,
    later: impl DoubleEndedIterator<Item = Vec<PathChange>>,
    version: VersionId,
    day: NaiveDate,
) -> Vec<Concern> {
    let reversed = later.rev().map(|changes| changes.iter().map(PathChange::reversed).collect());
    let mut seen = HashSet::new();
    let concern = |propagated: PathDecision| {
        let path = &propagated.path;
        let withheld = Schedule::from_iter(propagated.period()).withholding_from(day);
        let is_as_strict = propagated.period().is_some()
            && decisions.effective_schedule(path).is_as_strict_as(&withheld, day);
        let is_settled = is_as_strict || decisions.effective_exclusion(path).is_some();
        let state = if withheld.is_empty() { "excluded".to_owned() } else { withheld.to_string() };
        let message = format!("has moved since this version, and is {state} under its later name");
        (!is_settled && seen.insert(path.clone()))
            .then(|| Concern::new(GateCheck::Copy, path, &version.0.to_string(), message))
    };
    let by = Provenance { act: 0, version, is_staff: false };
    propagate::across_versions(decisions.clone(), reversed, by)
        .into_iter()
        .filter_map(concern)
        .collect()
}
