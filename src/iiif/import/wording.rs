//! Text in any of the shapes that manifests give it, as language maps.

use serde_json::Value;

use super::{Object, Remarks, append, listed, object};
use crate::{
    iiif::PHRASES,
    model::{Description, LanguageMap},
};

/// From a string, a number, `{"@value", "@language"}`, a language map, or a list of those.
pub fn language_map(value: Value) -> LanguageMap {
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
                let language = tag.map_or(language, tag_of);
                pending.extend(tagged.remove("@value").map(|value| (language, value)));
            }
            Value::Object(by_language) => {
                pending.extend(by_language.into_iter().map(|(tag, value)| (tag_of(&tag), value)));
            }
            number => map.push(&language, number.to_string()),
        }
    }
    map
}

fn tag_of(text: &str) -> String {
    match text.trim() {
        "" | "@none" => LanguageMap::NONE.to_owned(),
        tag => tag.replace('_', "-"),
    }
}

pub fn to_value(map: &LanguageMap) -> Value {
    map.0.iter().map(|(language, values)| (language.clone(), Value::from(values.clone()))).collect()
}

/// A row of metadata under one of our own headings.
pub fn row(heading: &str, value: Value) -> Value {
    let value = to_value(&language_map(value));
    object([("label", to_value(PHRASES.language_map(heading))), ("value", value)]).into()
}

/// Gives each of `keys` the shape of a language map. One with no text goes.
pub fn reshape(resource: &mut Object, keys: &[&str]) {
    for &key in keys {
        let Some(value) = resource.get_mut(key) else { continue };
        match language_map(value.take()) {
            map if map.is_empty() => drop(resource.shift_remove(key)),
            map => *value = to_value(&map),
        }
    }
}

/// A row needs both its halves, so a missing one is blank.
pub fn reshape_row(row: &mut Value) {
    if !row.is_object() {
        *row = object([("value", row.take())]).into();
    }
    let Some(row) = row.as_object_mut() else { return };
    reshape(row, &["label", "value"]);
    for half in ["label", "value"] {
        row.entry(half).or_insert_with(|| to_value(&LanguageMap::plain("")));
    }
}

/// `rights` takes one address from one of two registries. Any other licence becomes a row.
pub fn settle_rights(resource: &mut Object, licences: Option<Value>, remarks: &mut Remarks) {
    for licence in listed(licences) {
        let licence = licence.get("@id").or(licence.get("id")).cloned().unwrap_or(licence);
        match licence.as_str().and_then(Description::rights_address) {
            Some(address) if !resource.contains_key("rights") => {
                resource.insert("rights".into(), address.into());
            }
            _ => {
                remarks
                    .add(format!("the licence {licence} cannot be `rights`; it is in `metadata`"));
                append(resource, "metadata", [row("licence", licence)]);
            }
        }
    }
}
