//! Gives a version 3 manifest the regular shape of our own: lists where there may be several
//! values, language maps, an id on every resource, and no empty array.

use serde_json::Value;

use super::{ImportError, Object, Remarks, append, links::identified, listed, text_at, wording};
use crate::model::ViewingDirection;

/// Those that Presentation 3 defines for a Manifest, Canvas or Range.
pub const PROPERTIES: [&str; 31] = [
    "@context",
    "id",
    "type",
    "label",
    "metadata",
    "summary",
    "requiredStatement",
    "rights",
    "navDate",
    "navPlace",
    "provider",
    "thumbnail",
    "placeholderCanvas",
    "accompanyingCanvas",
    "height",
    "width",
    "duration",
    "viewingDirection",
    "behavior",
    "homepage",
    "rendering",
    "service",
    "services",
    "seeAlso",
    "partOf",
    "start",
    "supplementary",
    "items",
    "structures",
    "annotations",
    "logo",
];

/// Those of annotations and their content.
const WEB_ANNOTATION: [&str; 11] = [
    "motivation",
    "body",
    "target",
    "format",
    "profile",
    "language",
    "value",
    "source",
    "selector",
    "purpose",
    "timeMode",
];

const LISTS: [&str; 14] = [
    "metadata",
    "provider",
    "thumbnail",
    "behavior",
    "homepage",
    "logo",
    "rendering",
    "service",
    "services",
    "seeAlso",
    "partOf",
    "items",
    "structures",
    "annotations",
];

/// Each behavior, the classes that may carry it, and the set of which it excludes the others.
pub const CORE_BEHAVIORS: [(&str, &str, u8); 16] = [
    ("auto-advance", "Manifest Canvas Range", 1),
    ("no-auto-advance", "Manifest Canvas Range", 1),
    ("repeat", "Manifest", 2),
    ("no-repeat", "Manifest", 2),
    ("unordered", "Manifest Range", 3),
    ("individuals", "Manifest Range", 3),
    ("continuous", "Manifest Range", 3),
    ("paged", "Manifest Range", 3),
    ("facing-pages", "Canvas", 3),
    ("non-paged", "Canvas", 3),
    ("multi-part", "", 4),
    ("together", "", 4),
    ("sequence", "Range", 5),
    ("thumbnail-nav", "Range", 5),
    ("no-nav", "Range", 5),
    ("hidden", "", 6),
];

/// Returns the number of canvases.
pub fn manifest(manifest: &mut Object, remarks: &mut Remarks) -> Result<usize, ImportError> {
    resource(manifest, "https://manifest.invalid".into(), remarks);
    let canvases = manifest.get("items").and_then(Value::as_array).ok_or(ImportError::NoCanvas)?;
    for (canvas, number) in canvases.iter().zip(1..) {
        let is_positive = |key| canvas[key].as_f64().is_some_and(|amount| amount > 0.0);
        if canvas["type"] != "Canvas" {
            return Err(ImportError::Canvas(number, "another type than Canvas"));
        } else if !canvas["id"].as_str().is_some_and(|id| id.starts_with("http")) {
            return Err(ImportError::Canvas(number, "no http or https id"));
        } else if !(is_positive("duration") || is_positive("width") && is_positive("height")) {
            return Err(ImportError::Canvas(number, "neither a width and height nor a duration"));
        }
    }
    Ok(canvases.len())
}

/// `spare_id` is for a resource that needs an id and has none.
fn resource(resource: &mut Object, spare_id: String, remarks: &mut Remarks) {
    let class = text_at(resource, "type").unwrap_or("resource").to_owned();
    let needs_id = matches!(&*class, "Range" | "AnnotationPage" | "Annotation");
    if needs_id && text_at(resource, "id").is_none_or(str::is_empty) {
        resource.shift_insert(0, "id".into(), spare_id.as_str().into());
    }
    let id = text_at(resource, "id").map_or(spare_id, |id| id.replace(['#', '?'], "/"));
    resource.retain(|_, value| !value.is_null());
    wording::reshape(resource, &["label", "summary"]);
    let rights = resource.shift_remove("rights");
    wording::settle_rights(resource, rights, remarks);
    if matches!(&*class, "Manifest" | "Canvas" | "Range") {
        layout(resource, &class, remarks);
    }
    for (key, value) in resource.iter_mut() {
        if LISTS.contains(&key.as_str()) {
            *value = listed(value.take()).into();
        }
        match (key.as_str(), value) {
            ("width" | "height", size) => {
                let number = size.as_f64().or(size.as_str().and_then(|text| text.parse().ok()));
                *size = number.map_or(size.take(), |number: f64| (number.round() as u64).into());
            }
            ("requiredStatement", row) => wording::reshape_row(row),
            ("metadata", Value::Array(rows)) => rows.iter_mut().for_each(wording::reshape_row),
            // These follow other specifications than this one.
            ("@context" | "service" | "services" | "selector" | "navPlace" | "behavior", _) => {}
            (key, _) if !PROPERTIES.contains(&key) && !WEB_ANNOTATION.contains(&key) => {
                remarks.add(format!("`{key}` is not a IIIF property of a {class}; it was kept"));
            }
            (key, Value::Object(inner)) if key != "label" && key != "summary" => {
                self::resource(inner, format!("{id}/{key}"), remarks);
            }
            (key, Value::Array(members)) => list(members, &format!("{id}/{key}"), key, remarks),
            _ => {}
        }
    }
    // A page that was never photographed is a Canvas with nothing on it, which the schema wants
    // to be told. An empty Range is dealt with by what holds it.
    let needs_items =
        |key: &str| key == "items" && matches!(&*class, "Canvas" | "Range" | "AnnotationPage");
    resource.retain(|key, value| {
        needs_items(key) || value.as_array().is_none_or(|list| !list.is_empty())
    });
    if class == "Canvas" && (resource.contains_key("width") || resource.contains_key("duration")) {
        resource.entry("items").or_insert(Value::Array(Vec::new()));
    }
}

fn list(members: &mut Vec<Value>, spare_id: &str, key: &str, remarks: &mut Remarks) {
    let mut number = 0;
    members.retain_mut(|member| {
        number += 1;
        if member.is_string() && matches!(key, "items" | "structures" | "annotations") {
            let class = if key == "annotations" { "AnnotationPage" } else { "Canvas" };
            *member = identified(member.take(), class).into();
        }
        let Some(inner) = member.as_object_mut() else { return true };
        resource(inner, format!("{spare_id}/{number}"), remarks);
        let is_empty = member["items"].as_array().is_some_and(Vec::is_empty);
        if is_empty && member["type"] == "Range" {
            let (id, label) = (&member["id"], &member["label"]);
            remarks.add(format!(
                "the range {id}, {label}, is empty and would break viewers; it was left out"
            ));
            return false;
        }
        true
    });
}

/// Keeps the direction and the behaviors that the specification allows here.
fn layout(resource: &mut Object, class: &str, remarks: &mut Remarks) {
    if let Some(value) = resource.get_mut("viewingDirection") {
        match value.as_str().and_then(|word| word.parse::<ViewingDirection>().ok()) {
            Some(direction) => *value = direction.as_str().into(),
            None => {
                remarks.add(format!("{value} is not a viewing direction; it was left out"));
                resource.shift_remove("viewingDirection");
            }
        }
    }
    let mut taken = Vec::new();
    let mut behaviors = listed(resource.shift_remove("behavior"));
    behaviors.retain(|behavior| {
        let Some(&(_, classes, set)) = CORE_BEHAVIORS.iter().find(|(word, ..)| behavior == word) else {
            remarks.add(format!("the behavior {behavior} is not one of IIIF's own; it was kept"));
            return true;
        };
        let is_allowed = classes.contains(class) && !taken.contains(&set);
        match is_allowed {
            true => taken.push(set),
            false => remarks.add(format!(
                "the behavior {behavior} is not allowed on a {class}, or not with its others; it was left out"
            )),
        }
        is_allowed
    });
    append(resource, "behavior", behaviors);
}
