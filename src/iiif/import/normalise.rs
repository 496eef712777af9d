//! Normalises a version 3 manifest to the shape of our own: arrays wherever several values are
//! allowed, language maps, an id on every resource, and no empty arrays.

use serde_json::Value;

use super::{
    error::ImportError,
    identity::with_id_and_type,
    json::{JsonObject, append, get_str, into_list},
    remarks::Remarks,
    text::{normalise_language_maps, normalise_metadata_row, set_rights},
    vocabulary::{ANNOTATION_PROPERTIES, CORE_BEHAVIORS, CORE_PROPERTIES, LIST_PROPERTIES},
};
use crate::model::ViewingDirection;

/// Also validates the canvases, and returns their number.
pub(super) fn normalise_manifest(
    manifest: &mut JsonObject,
    remarks: &mut Remarks,
) -> Result<usize, ImportError> {
    normalise_resource(manifest, "https://manifest.invalid".into(), remarks);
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

/// `fallback_id` is used if the resource needs an id and has none.
fn normalise_resource(resource: &mut JsonObject, fallback_id: String, remarks: &mut Remarks) {
    let class = get_str(resource, "type").unwrap_or("resource").to_owned();
    let needs_id = matches!(&*class, "Range" | "AnnotationPage" | "Annotation");
    if needs_id && get_str(resource, "id").is_none_or(str::is_empty) {
        resource.shift_insert(0, "id".into(), fallback_id.as_str().into());
    }
    let id = get_str(resource, "id").map_or(fallback_id, |id| id.replace(['#', '?'], "/"));
    resource.retain(|_, value| !value.is_null());
    normalise_language_maps(resource, &["label", "summary"]);
    let rights = resource.shift_remove("rights");
    set_rights(resource, rights, remarks);
    if matches!(&*class, "Manifest" | "Canvas" | "Range") {
        normalise_layout(resource, &class, remarks);
    }
    for (key, value) in resource.iter_mut() {
        if LIST_PROPERTIES.contains(&key.as_str()) {
            *value = into_list(value.take()).into();
        }
        match (key.as_str(), value) {
            ("width" | "height", size) => {
                let number = size.as_f64().or(size.as_str().and_then(|text| text.parse().ok()));
                *size = number.map_or(size.take(), |number: f64| (number.round() as u64).into());
            }
            ("requiredStatement", row) => normalise_metadata_row(row),
            ("metadata", Value::Array(rows)) => rows.iter_mut().for_each(normalise_metadata_row),
            // Other specifications define the contents of these.
            ("@context" | "service" | "services" | "selector" | "navPlace" | "behavior", _) => {}
            (key, _)
                if !CORE_PROPERTIES.contains(&key) && !ANNOTATION_PROPERTIES.contains(&key) =>
            {
                remarks.add(format!("`{key}` is not a IIIF property of a {class}; it was kept"));
            }
            (key, Value::Object(child)) if key != "label" && key != "summary" => {
                normalise_resource(child, format!("{id}/{key}"), remarks);
            }
            (key, Value::Array(members)) => {
                normalise_list(members, &format!("{id}/{key}"), key, remarks)
            }
            _ => {}
        }
    }
    // A page that was never photographed is an empty Canvas, on which the schema still requires
    // `items`. An empty Range is removed by `normalise_list`.
    let needs_items =
        |key: &str| key == "items" && matches!(&*class, "Canvas" | "Range" | "AnnotationPage");
    resource.retain(|key, value| {
        needs_items(key) || value.as_array().is_none_or(|list| !list.is_empty())
    });
    if class == "Canvas" && (resource.contains_key("width") || resource.contains_key("duration")) {
        resource.entry("items").or_insert(Value::Array(Vec::new()));
    }
}

fn normalise_list(members: &mut Vec<Value>, fallback_id: &str, key: &str, remarks: &mut Remarks) {
    let mut number = 0;
    members.retain_mut(|member| {
        number += 1;
        if member.is_string() && matches!(key, "items" | "structures" | "annotations") {
            let class = if key == "annotations" { "AnnotationPage" } else { "Canvas" };
            *member = with_id_and_type(member.take(), class).into();
        }
        let Some(child) = member.as_object_mut() else { return true };
        normalise_resource(child, format!("{fallback_id}/{number}"), remarks);
        let is_empty = member["items"].as_array().is_some_and(Vec::is_empty);
        if is_empty && member["type"] == "Range" {
            let id = &member["id"];
            let label = &member["label"];
            remarks.add(format!(
                "the range {id}, {label}, is empty and would break viewers; it was left out"
            ));
            return false;
        }
        true
    });
}

/// Keeps the direction and the behaviors that the specification allows here.
fn normalise_layout(resource: &mut JsonObject, class: &str, remarks: &mut Remarks) {
    if let Some(value) = resource.get_mut("viewingDirection") {
        match value.as_str().and_then(|name| name.parse::<ViewingDirection>().ok()) {
            Some(direction) => *value = direction.as_str().into(),
            None => {
                remarks.add(format!("{value} is not a viewing direction; it was left out"));
                resource.shift_remove("viewingDirection");
            }
        }
    }
    let mut used_groups = Vec::new();
    let mut behaviors = into_list(resource.shift_remove("behavior"));
    behaviors.retain(|behavior| {
        let Some(&(_, classes, group)) = CORE_BEHAVIORS.iter().find(|(name, ..)| behavior == name) else {
            remarks.add(format!("the behavior {behavior} is not one of IIIF's own; it was kept"));
            return true;
        };
        let is_allowed = classes.contains(class) && !used_groups.contains(&group);
        match is_allowed {
            true => used_groups.push(group),
            false => remarks.add(format!(
                "the behavior {behavior} is not allowed on a {class}, or not with its others; it was left out"
            )),
        }
        is_allowed
    });
    append(resource, "behavior", behaviors);
}
