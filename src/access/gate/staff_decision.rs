//! Which staff decisions settle a concern about a file.

use crate::{
    access::{AccessionDecisions, Level},
    model::{RawPath, VersionId},
};

/// Whether staff decided on the access of `path` after `version` added it: by naming it, by
/// withholding an ancestor, or by declaring an ancestor open. Lifting a folder's closure or giving
/// it an advisory does not count, since that says nothing about any one file in it.
pub(super) fn staff_decided_since(
    decisions: &AccessionDecisions,
    path: &RawPath,
    version: VersionId,
) -> bool {
    decisions.along_path(path).any(|(ancestor, entry)| {
        let is_named = entry.last_direct_act.is_some_and(|by| by.is_by_staff_since(version));
        let declares_open = !ancestor.is_root() && !entry.lifted_restriction && !entry.restricts();
        let withholding = entry.rules.iter().filter(|(rule, _)| rule.level >= Level::Restricted);
        let mut withheld_by = withholding.map(|(_, by)| *by).chain(entry.exclusion());
        is_named && (ancestor == path || declares_open)
            || withheld_by.any(|by| by.is_by_staff_since(version))
    })
}
