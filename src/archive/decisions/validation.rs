//! What a decision must satisfy, whether it comes from a page, the API, a command or a sheet.

use crate::{
    access::{Level, Rule, View},
    archive::error::{RequestError, ensure},
    catalogue::{Act, Origin},
    model::{Behavior, Description, Entry, EntryKind, LanguageMap},
};

const MAX_REASON_LENGTH: usize = 2000;

pub(in crate::archive) fn staff_act<'a>(
    actor: &'a str,
    reason: Option<&'a str>,
) -> Result<Act<'a>, RequestError> {
    ensure!(
        reason.is_none_or(|reason| reason.chars().count() <= MAX_REASON_LENGTH),
        RequestError::Invalid(format!("a reason can have at most {MAX_REASON_LENGTH} characters"))
    );
    Ok(Act { actor, origin: Origin::Staff, reason })
}

/// Refuses to act if an ingest has made a newer version than `seen`, which the actor looked at.
pub fn check_version(view: &View, seen: Option<i32>) -> Result<(), RequestError> {
    match seen.filter(|&seen| seen != view.version.number) {
        None => Ok(()),
        Some(seen) => Err(RequestError::Conflict(format!(
            "this was meant for version {seen}, but the latest is {}: look at that one first",
            view.version.number
        ))),
    }
}

/// Refuses an end date in the past: a mistyped year would leave open what somebody meant to close.
pub(in crate::archive) fn validate_rule(view: &View, rule: Rule) -> Result<Rule, RequestError> {
    match rule.until {
        Some(_) if rule.level == Level::Open => Ok(Rule { until: None, ..rule }),
        Some(day) if day < view.day => Err(RequestError::Invalid(format!(
            "{day} is in the past, so nothing would be {}: give a later day, or none",
            rule.level
        ))),
        _ => Ok(rule),
    }
}

/// An empty list of values removes that language's. Empty rights, or a field with no value,
/// remove those.
pub(in crate::archive) fn validate_description(
    mut description: Description,
) -> Result<Description, RequestError> {
    let fields = description.fields.iter_mut().map(|field| &mut field.value);
    for map in [&mut description.title, &mut description.summary].into_iter().chain(fields) {
        let mut validated = LanguageMap::default();
        for (tag, values) in std::mem::take(&mut map.0) {
            let non_empty = values.into_iter().filter(|value| !value.trim().is_empty());
            validated.0.entry(validate_language(&tag)?).or_default().extend(non_empty);
        }
        *map = validated;
    }
    description.fields.iter_mut().for_each(|field| field.value.0.retain(|_, v| !v.is_empty()));
    if let Some(rights) = description.rights.as_mut().filter(|rights| !rights.is_empty()) {
        *rights = Description::canonical_rights_url(rights).ok_or_else(|| {
            RequestError::Invalid(format!(
                "\"{rights}\" is not the address of a Creative Commons licence or of a statement at rightsstatements.org"
            ))
        })?;
    }
    Ok(description)
}

fn validate_language(tag: &str) -> Result<String, RequestError> {
    let invalid = || {
        RequestError::Invalid(format!(
            "\"{tag}\" is not a language tag, such as en, pt-BR or es-419"
        ))
    };
    LanguageMap::canonical_tag(tag).ok_or_else(invalid)
}

pub(in crate::archive) fn validate_layout(
    description: &Description,
    entry: &Entry,
) -> Result<(), RequestError> {
    let is_file = entry.kind != EntryKind::Folder;
    let validated = match description.viewing_direction {
        Some(_) if is_file => Err("only a folder or an accession has a viewing direction".into()),
        _ => Behavior::validate(&description.behaviors, is_file, entry.path.is_root()),
    };
    validated.map_err(|error| RequestError::Invalid(format!("{}: {error}", entry.path)))
}
