//! Gives a resource the `id` and `type` of version 3, however the input spelled them.

use serde_json::Value;

use super::json::{JsonObject, into_list, object};

/// Returns the resource with `id` and `type` as its first keys. `value` may be just an id.
pub(super) fn with_id_and_type(value: Value, default_type: &str) -> JsonObject {
    let mut old = match value {
        Value::Object(old) => old,
        id => object([("id", id)]),
    };
    let mut take = |keys: [&str; 2]| keys.into_iter().find_map(|key| old.shift_remove(key));
    let id = take(["@id", "id"]);
    let types = into_list(take(["@type", "type"]));
    let r#type = types.first().and_then(Value::as_str).map_or(default_type, v3_type);
    let mut resource: JsonObject = id.map(|id| ("id".to_owned(), id)).into_iter().collect();
    resource.insert("type".into(), r#type.into());
    resource.extend(old);
    resource
}

/// The version 3 name of a class or motivation, which has no namespace prefix.
pub(super) fn v3_type(old: &str) -> &str {
    let is_prefixed = !old.contains('/');
    match old.split_once(':').filter(|_| is_prefixed).map_or(old, |(_, name)| name) {
        "AnnotationList" => "AnnotationPage",
        "Layer" => "AnnotationCollection",
        "ContentAsText" | "Tag" => "TextualBody",
        "MovingImage" => "Video",
        "StillImage" => "Image",
        "Audio" => "Sound",
        "Document" => "Text",
        same => same,
    }
}
