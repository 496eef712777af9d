//! What a decision must satisfy, whether it comes from a page, the API, a command or a sheet.

use crate::{
    access::{Level, Rule, View},
    archive::Refused,
    model::{Behavior, Description, Entry, EntryKind, LanguageMap},
};

/// Refuses to act on a version that came in after the actor looked at number `seen`.
pub fn check_version(view: &View, seen: Option<i32>) -> Result<(), Refused> {
    match seen.filter(|&seen| seen != view.version.number) {
        None => Ok(()),
        Some(seen) => Err(Refused::Conflict(format!(
            "this was meant for version {seen}, but the latest is {}: look at that one first",
            view.version.number
        ))),
    }
}

/// A slip in the year would otherwise leave open what somebody believes they closed.
pub(super) fn checked_rule(view: &View, rule: Rule) -> Result<Rule, Refused> {
    match rule.until {
        Some(_) if rule.level == Level::Open => Ok(Rule { until: None, ..rule }),
        Some(day) if day < view.day => Err(Refused::Invalid(format!(
            "{day} is in the past, so nothing would be {}: give a later day, or none",
            rule.level
        ))),
        _ => Ok(rule),
    }
}

/// An empty list of values removes that language's. Empty rights, or a field with no value,
/// remove those.
pub(super) fn checked_description(mut description: Description) -> Result<Description, Refused> {
    let fields = description.fields.iter_mut().map(|field| &mut field.value);
    for map in [&mut description.title, &mut description.summary].into_iter().chain(fields) {
        let mut checked = LanguageMap::default();
        for (tag, values) in std::mem::take(&mut map.0) {
            let kept = values.into_iter().filter(|value| !value.trim().is_empty());
            checked.0.entry(checked_language(&tag)?).or_default().extend(kept);
        }
        *map = checked;
    }
    description.fields.iter_mut().for_each(|field| field.value.0.retain(|_, v| !v.is_empty()));
    if let Some(rights) = description.rights.as_mut().filter(|rights| !rights.is_empty()) {
        *rights = Description::rights_address(rights).ok_or_else(|| {
            Refused::Invalid(format!(
                "\"{rights}\" is not the address of a Creative Commons licence or of a statement at rightsstatements.org"
            ))
        })?;
    }
    Ok(description)
}

fn checked_language(tag: &str) -> Result<String, Refused> {
    let wrong = || {
        Refused::Invalid(format!("\"{tag}\" is not a language tag, such as en, pt-BR or es-419"))
    };
    LanguageMap::canonical_tag(tag).ok_or_else(wrong)
}

pub(super) fn check_layout(description: &Description, entry: &Entry) -> Result<(), Refused> {
    let is_file = entry.kind != EntryKind::Folder;
    let checked = match description.viewing_direction {
        Some(_) if is_file => Err("only a folder or an accession has a viewing direction".into()),
        _ => Behavior::check(&description.behaviors, is_file, entry.path.is_root()),
    };
    checked.map_err(|fault| Refused::Invalid(format!("{}: {fault}", entry.path)))
}
