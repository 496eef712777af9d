//! An entry's decisions as named text values. The log's old and new values, the preview of a sheet
//! and a conflict between two people are all differences between such values.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::{
    access::{Decision, EntryDecisions, PathDecision, Provenance, Replaces, Schedule, View},
    model::{Description, EntryId, LanguageMap, RawPath, Reference, VersionId},
};

const ACCESS: &str = "access";
const REASON: &str = "reason";

/// The decisions on an entry at one point in the log.
#[derive(Debug, Clone, Default)]
pub(in crate::archive) struct EntryState {
    pub decisions: EntryDecisions,
    /// Its description in the transfer.
    pub transfer: Description,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub(crate) struct ValueChange {
    /// The whole accession is `.`.
    pub path: String,
    #[schema(value_type = String)]
    pub id: EntryId,
    /// Such as `access`, `reason`, `excluded` or `title@cy`.
    pub field: String,
    /// Empty where there is no value.
    pub old: String,
    pub new: String,
}

impl ValueChange {
    /// Such as `title: “Old” → “New”`.
    pub fn describe(&self) -> String {
        let quote = |value: &str| {
            if value.is_empty() { "nothing".to_owned() } else { format!("“{value}”") }
        };
        format!("{}: {} → {}", self.field, quote(&self.old), quote(&self.new))
    }
}

/// A heading with its language, as in a sheet.
pub(in crate::archive) fn heading_in_language(name: &str, language: &str) -> String {
    match language {
        LanguageMap::NONE => name.to_owned(),
        _ => format!("{name}@{language}"),
    }
}

/// The root is `.`, as people type it.
pub(in crate::archive) fn display_path(path: &RawPath) -> String {
    if path.is_root() { ".".to_owned() } else { path.to_string() }
}

impl EntryState {
    pub fn new(decisions: &EntryDecisions, transfer: Option<&Description>) -> Self {
        Self { decisions: decisions.clone(), transfer: transfer.cloned().unwrap_or_default() }
    }

    pub fn description(&self) -> Description {
        self.decisions.overlay_descriptions(self.transfer.clone())
    }

    /// As it would be after `decisions`.
    pub fn after<'a>(&self, decisions: impl IntoIterator<Item = &'a PathDecision>) -> Self {
        let mut after = self.clone();
        let provenance = Provenance { act: i64::MAX, version: VersionId(0), is_staff: true };
        decisions.into_iter().for_each(|decision| after.decisions.apply(decision, provenance));
        after
    }

    fn values(&self) -> BTreeMap<String, String> {
        let decisions = &self.decisions;
        let description = self.description();
        let mut reasons: Vec<_> =
            decisions.rules.iter().filter_map(|rule| rule.0.reason.as_deref()).collect();
        reasons.dedup();
        let behaviors: Vec<_> = description.behaviors.iter().map(|it| it.as_str()).collect();
        let simple = [
            (ACCESS, Some(decisions.schedule().to_string())),
            (REASON, Some(reasons.join("; "))),
            (
                "left out",
                decisions.inclusion.map(|(is_included, _)| {
                    if is_included { "put back" } else { "excluded" }.to_owned()
                }),
            ),
            ("rights", description.rights.clone()),
            (
                "viewing direction",
                description.viewing_direction.map(|direction| direction.to_string()),
            ),
            ("behavior", Some(behaviors.join(", "))),
        ];
        let mut values: BTreeMap<_, _> = simple
            .into_iter()
            .filter_map(|(name, value)| Some((name.to_owned(), value?)))
            .collect();
        let fields = description.fields.iter().map(|field| (field.name.as_str(), &field.value));
        for (name, map) in [("title", &description.title), ("description", &description.summary)]
            .into_iter()
            .chain(fields)
        {
            values.extend(
                map.0.iter().map(|(language, texts)| {
                    (heading_in_language(name, language), texts.join("; "))
                }),
            );
        }
        for (mark, _) in &decisions.marks {
            values.extend(match mark {
                Decision::Reviewed(Some(digest)) => {
                    Some(("reviewed".to_owned(), format!("yes, as {}", &digest.to_string()[..8])))
                }
                Decision::Dismissed { kinds, .. } => {
                    Some(("dismissed".to_owned(), kinds.join(", ")))
                }
                _ => None,
            });
        }
        values
    }

    pub fn changes_to(
        &self,
        after: &Self,
        reference: &Reference,
        path: &RawPath,
    ) -> Vec<ValueChange> {
        let mut old = self.values();
        let mut new = after.values();
        let fields: BTreeSet<String> = old.keys().chain(new.keys()).cloned().collect();
        let change = |field: String| {
            let old = old.remove(&field).unwrap_or_default();
            let new = new.remove(&field).unwrap_or_default();
            (old != new).then(|| ValueChange {
                path: display_path(path),
                id: EntryId::new(reference, path),
                field,
                old,
                new,
            })
        };
        fields.into_iter().filter_map(change).collect()
    }
}

/// Adjusts a decision that was based on the state `base` to the `current` one. Returns other
/// people's changes that it would undo. A stricter rule undoes none: it is combined with theirs.
pub(in crate::archive) fn reconcile(
    decision: &mut PathDecision,
    base: &EntryState,
    current: &EntryState,
    view: &View,
) -> Vec<ValueChange> {
    let reference = &view.accession.reference;
    let mut theirs = base.changes_to(current, reference, &decision.path);
    if theirs.is_empty()
        || !matches!(
            decision.decision,
            Decision::Access(_) | Decision::Inclusion(true) | Decision::Description(_)
        )
    {
        return Vec::new();
    }
    let after = current.after([&*decision]);
    let is_on_access = |change: &ValueChange| [ACCESS, REASON].contains(&change.field.as_str());
    let ours = current.changes_to(&after, reference, &decision.path);
    match decision.period().map(|period| Schedule::from_iter([period])) {
        Some(wanted)
            if !base.decisions.schedule().is_as_strict_as(&wanted, view.day)
                && after
                    .decisions
                    .schedule()
                    .is_as_strict_as(&current.decisions.schedule(), view.day) =>
        {
            if theirs.iter().any(is_on_access) {
                decision.replaces = Replaces::Nothing;
            }
            theirs.clear();
        }
        // A level, its end and its reason are one decision.
        Some(_) => theirs.retain(|change| is_on_access(change) && !ours.is_empty()),
        None => theirs.retain(|change| ours.iter().any(|our| our.field == change.field)),
    }
    theirs
}
