//! Upgrades the manifest itself, its sequences and its canvases.

use std::collections::HashSet;

use serde_json::Value;

use super::{
    ranges::{nest_ranges, upgrade_start_canvas},
    resource::{upgrade_annotation, upgrade_resource},
};
use crate::iiif::import::{
    error::ImportError,
    identity::with_id_and_type,
    json::{JsonObject, append, get_str, into_list, object},
    remarks::Remarks,
};

pub fn upgrade_manifest(old: JsonObject, remarks: &mut Remarks) -> Result<JsonObject, ImportError> {
    let mut manifest = upgrade_resource(old.into(), "Manifest", remarks);
    let sequences = into_list(manifest.shift_remove("sequences"));
    let has_several_sequences = sequences.len() > 1;
    let mut canvases = Vec::new();
    let mut sequence_ranges = Vec::new();
    let mut seen_ids = HashSet::new();
    for (number, sequence) in sequences.into_iter().enumerate() {
        let mut sequence = upgrade_resource(sequence, "Sequence", remarks);
        upgrade_start_canvas(&mut sequence);
        let mut canvas_links = Vec::new();
        for old in into_list(sequence.shift_remove("canvases")) {
            let canvas = upgrade_canvas(old, remarks);
            let id = canvas.get("id").cloned().unwrap_or_default();
            canvas_links.push(with_id_and_type(id.clone(), "Canvas"));
            // A later sequence repeats the canvases of the first.
            if seen_ids.insert(id.to_string()) || number == 0 {
                canvases.push(canvas);
            }
        }
        if number == 0 {
            merge_first_sequence(&mut sequence, &mut manifest, has_several_sequences, remarks);
        }
        if has_several_sequences {
            sequence.insert("type".into(), "Range".into());
            append(&mut sequence, "behavior", ["sequence"]);
            append(&mut sequence, "items", canvas_links);
            sequence_ranges.push(sequence);
        }
    }
    let structures = nest_ranges(into_list(manifest.shift_remove("structures")), remarks)?;
    upgrade_start_canvas(&mut manifest);
    append(&mut manifest, "items", canvases);
    append(&mut manifest, "structures", structures.into_iter().chain(sequence_ranges));
    Ok(manifest)
}

/// The first sequence becomes the manifest's `items`, so its layout properties go to the manifest.
/// Its other properties do too, unless it is also kept as a Range.
fn merge_first_sequence(
    sequence: &mut JsonObject,
    manifest: &mut JsonObject,
    is_kept_as_range: bool,
    remarks: &mut Remarks,
) {
    for (key, value) in sequence.iter() {
        match key.as_str() {
            "viewingDirection" | "behavior" | "start" => {
                if manifest.insert(key.clone(), value.clone()).is_some_and(|old| old != *value) {
                    remarks.add(format!("the first sequence's `{key}` replaced the manifest's"));
                }
            }
            _ if is_kept_as_range => {}
            "id" | "type" => {}
            "rendering" | "metadata" | "seeAlso" | "service" | "homepage" => {
                append(manifest, key, into_list(value.clone()));
            }
            _ if key != "label" && !manifest.contains_key(key) => {
                manifest.insert(key.clone(), value.clone());
            }
            _ => remarks
                .add(format!("version 3 has no sequence; its `{key}`, {value}, was left out")),
        }
    }
}

fn upgrade_canvas(old: Value, remarks: &mut Remarks) -> JsonObject {
    let mut canvas = upgrade_resource(old, "Canvas", remarks);
    let id = get_str(&canvas, "id").unwrap_or_default().to_owned();
    let painting = |image| {
        let mut annotation = upgrade_annotation(image, remarks);
        annotation.entry("motivation").or_insert("painting".into());
        annotation.entry("target").or_insert(id.as_str().into());
        Value::from(annotation)
    };
    let images: Vec<_> =
        into_list(canvas.shift_remove("images")).into_iter().map(painting).collect();
    if !images.is_empty() {
        let page = object([("type", "AnnotationPage".into()), ("items", images.into())]);
        append(&mut canvas, "items", [page]);
    }
    canvas
}
