//! An entry's decisions as named values in words. Lists of old and new values, previews of sheets
//! and conflicts between two people are all differences between such values.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use serde::Serialize;

use crate::{
    access::{Decided, Decision, Provenance, Replaces, Schedule, Standing},
    model::{Description, EntryId, LanguageMap, RawPath, Reference, VersionId},
};

const ACCESS: &str = "access";
const REASON: &str = "reason";

/// What stands on an entry at one moment.
#[derive(Debug, Clone, Default)]
pub(super) struct EntryState {
    pub standing: Standing,
    /// What the transfer says of it.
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
    pub fn words(&self) -> String {
        let said = |value: &str| {
            if value.is_empty() { "nothing".to_owned() } else { format!("“{value}”") }
        };
        format!("{}: {} → {}", self.field, said(&self.old), said(&self.new))
    }
}

/// A heading with its language, as in a sheet.
pub(super) fn in_language(name: &str, language: &str) -> String {
    match language {
        LanguageMap::NONE => name.to_owned(),
        _ => format!("{name}@{language}"),
    }
}

pub(super) fn typed_path(path: &RawPath) -> String {
    if path.is_root() { ".".to_owned() } else { path.to_string() }
}

impl EntryState {
    pub fn new(standing: &Standing, transfer: Option<&Description>) -> Self {
        Self { standing: standing.clone(), transfer: transfer.cloned().unwrap_or_default() }
    }

    pub fn description(&self) -> Description {
        self.standing.describe(self.transfer.clone())
    }

    /// As it would be after `decisions`.
    pub fn after<'a>(&self, decisions: impl IntoIterator<Item = &'a Decided>) -> Self {
        let mut after = self.clone();
        let by = Provenance { act: i64::MAX, version: VersionId(0), is_staff: true };
        decisions.into_iter().for_each(|decided| after.standing.apply(decided, by));
        after
    }

    fn values(&self) -> BTreeMap<String, String> {
        let (standing, description) = (&self.standing, self.description());
        let mut reasons: Vec<_> =
            standing.rules.iter().filter_map(|rule| rule.0.reason.as_deref()).collect();
        reasons.dedup();
        let behaviors: Vec<_> = description.behaviors.iter().map(|it| it.as_str()).collect();
        let plain = [
            (ACCESS, Some(standing.schedule().to_string())),
            (REASON, Some(reasons.join("; "))),
            (
                "left out",
                standing
                    .inclusion
                    .map(|(is_in, _)| if is_in { "put back" } else { "excluded" }.to_owned()),
            ),
            ("rights", description.rights.clone()),
            ("viewing direction", description.viewing_direction.map(|way| way.to_string())),
            ("behavior", Some(behaviors.join(", "))),
        ];
        let mut values: BTreeMap<_, _> =
            plain.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
        let fields = description.fields.iter().map(|field| (field.name.as_str(), &field.value));
        for (name, map) in [("title", &description.title), ("description", &description.summary)]
            .into_iter()
            .chain(fields)
        {
            values.extend(
                map.0
                    .iter()
                    .map(|(language, texts)| (in_language(name, language), texts.join("; "))),
            );
        }
        for (mark, _) in &standing.marks {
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
        let (mut old, mut new) = (self.values(), after.values());
        let fields: BTreeSet<String> = old.keys().chain(new.keys()).cloned().collect();
        let change = |field: String| {
            let (old, new) =
                (old.remove(&field).unwrap_or_default(), new.remove(&field).unwrap_or_default());
            (old != new).then(|| ValueChange {
                path: typed_path(path),
                id: EntryId::new(reference, path),
                field,
                old,
                new,
            })
        };
        fields.into_iter().filter_map(change).collect()
    }
}

/// Fits a decision that was made on seeing `base` to how things stand `now`. Returns the changes
/// of others that it would undo. A takedown undoes none: it is combined with what they decided.
pub(super) fn reconcile(
    decided: &mut Decided,
    (base, now): (&EntryState, &EntryState),
    reference: &Reference,
    day: NaiveDate,
) -> Vec<ValueChange> {
    let mut theirs = base.changes_to(now, reference, &decided.path);
    if theirs.is_empty()
        || !matches!(
            decided.decision,
            Decision::Access(_) | Decision::Inclusion(true) | Decision::Description(_)
        )
    {
        return Vec::new();
    }
    let after = now.after([&*decided]);
    let is_on_access = |change: &ValueChange| [ACCESS, REASON].contains(&change.field.as_str());
    let mine = now.changes_to(&after, reference, &decided.path);
    match decided.period().map(|period| Schedule::from_iter([period])) {
        Some(wanted)
            if !base.standing.schedule().is_as_strict_as(&wanted, day)
                && after.standing.schedule().is_as_strict_as(&now.standing.schedule(), day) =>
        {
            if theirs.iter().any(is_on_access) {
                decided.replaces = Replaces::Nothing;
            }
            theirs.clear();
        }
        // A level, its end and its reason are one decision.
        Some(_) => theirs.retain(|change| is_on_access(change) && !mine.is_empty()),
        None => theirs.retain(|change| mine.iter().any(|own| own.field == change.field)),
    }
    theirs
}
