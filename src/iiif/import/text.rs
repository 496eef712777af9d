//! Normalises labels, metadata rows and licences, in any of the shapes that manifests use.

use serde_json::Value;

use super::{
    json::{JsonObject, append, into_list, object},
    remarks::Remarks,
};
use crate::{
    iiif::IIIF_TRANSLATIONS,
    model::{Description, LanguageMap},
};

/// Accepts a string, a number, `{"@value", "@language"}`, a language map, or a list of those.
pub(super) fn parse_language_map(value: Value) -> LanguageMap {
    let mut map = LanguageMap::default();
    let mut pending = vec![(LanguageMap::NONE.to_owned(), value)];
    while let Some((language, value)) = pending.pop() {
        match value {
            Value::Null => {}
            Value::String(text) => map.push(&language, text),
            Value::Array(values) => {
                pending.extend(values.into_iter().rev().map(|value| (language.clone(), value)));
            }
            Value::Object(mut tagged) if tagged.contains_key("@value") => {
                let tag =
                    tagged.get("@language").or(tagged.get("language")).and_then(Value::as_str);
                let language = tag.map_or(language, normalise_language_tag);
                pending.extend(tagged.remove("@value").map(|value| (language, value)));
            }
            Value::Object(by_language) => {
                pending.extend(
                    by_language
                        .into_iter()
                        .map(|(tag, value)| (normalise_language_tag(&tag), value)),
                );
            }
            number => map.push(&language, number.to_string()),
        }
    }
    map
}

fn normalise_language_tag(text: &str) -> String {
    match text.trim() {
        "" | "@none" => LanguageMap::NONE.to_owned(),
        tag => tag.replace('_', "-"),
    }
}

pub(super) fn language_map_to_json(map: &LanguageMap) -> Value {
    map.0.iter().map(|(language, values)| (language.clone(), Value::from(values.clone()))).collect()
}

/// A metadata row whose label is the phrase with the key `heading`.
pub(super) fn metadata_row(heading: &str, value: Value) -> Value {
    let value = language_map_to_json(&parse_language_map(value));
    object([
        ("label", language_map_to_json(IIIF_TRANSLATIONS.language_map(heading))),
        ("value", value),
    ])
    .into()
}

/// Converts the value at each of `keys` to a language map, or removes it if it has no text.
pub(super) fn normalise_language_maps(resource: &mut JsonObject, keys: &[&str]) {
    for &key in keys {
        let Some(value) = resource.get_mut(key) else { continue };
        match parse_language_map(value.take()) {
            map if map.is_empty() => drop(resource.shift_remove(key)),
            map => *value = language_map_to_json(&map),
        }
    }
}

/// A row requires both `label` and `value`, so a missing one becomes an empty string.
pub(super) fn normalise_metadata_row(row: &mut Value) {
    if !row.is_object() {
        *row = object([("value", row.take())]).into();
    }
    let Some(row) = row.as_object_mut() else { return };
    normalise_language_maps(row, &["label", "value"]);
    for key in ["label", "value"] {
        row.entry(key).or_insert_with(|| language_map_to_json(&LanguageMap::plain("")));
    }
}

/// `rights` allows a single URL from one of two registries. Any other licence becomes a
/// metadata row.
pub(super) fn set_rights(
    resource: &mut JsonObject,
    licences: Option<Value>,
    remarks: &mut Remarks,
) {
    for licence in into_list(licences) {
        let licence = licence.get("@id").or(licence.get("id")).cloned().unwrap_or(licence);
        match licence.as_str().and_then(Description::canonical_rights_url) {
            Some(url) if !resource.contains_key("rights") => {
                resource.insert("rights".into(), url.into());
            }
            _ => {
                remarks
                    .add(format!("the licence {licence} cannot be `rights`; it is in `metadata`"));
                append(resource, "metadata", [metadata_row("licence", licence)]);
            }
        }
    }
}
