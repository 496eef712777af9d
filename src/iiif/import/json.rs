//! Small operations on untyped JSON trees.

use serde_json::{Map, Value};

pub(in crate::iiif) type JsonObject = Map<String, Value>;

pub(super) fn get_str<'a>(object: &'a JsonObject, key: &str) -> Option<&'a str> {
    object.get(key)?.as_str()
}

/// Version 2 allows a single value wherever it allows a list.
pub(super) fn into_list(value: impl Into<Option<Value>>) -> Vec<Value> {
    match value.into() {
        None | Some(Value::Null) => Vec::new(),
        Some(Value::Array(values)) => values,
        Some(value) => vec![value],
    }
}

pub(super) fn object<const N: usize>(members: [(&str, Value); N]) -> JsonObject {
    members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Appends to the list at `key`. Creates it only if `values` is not empty.
pub(super) fn append(
    object: &mut JsonObject,
    key: &str,
    values: impl IntoIterator<Item = impl Into<Value>>,
) {
    let mut values = values.into_iter().map(Into::into).peekable();
    if values.peek().is_some() {
        let list = object.entry(key).or_insert(Value::Null);
        *list = into_list(list.take()).into_iter().chain(values).collect();
    }
}
