//! A version 2 manifest, its sequences and its canvases, in version 3.

use std::collections::HashSet;

use serde_json::Value;

use super::{
    ImportError, Object, Remarks, append,
    links::{annotation, identified, resource},
    listed, object, ranges, text_at,
};

pub fn manifest(old: Object, remarks: &mut Remarks) -> Result<Object, ImportError> {
    let mut manifest = resource(old.into(), "Manifest", remarks);
    let sequences = listed(manifest.shift_remove("sequences"));
    let has_choice = sequences.len() > 1;
    let (mut canvases, mut orders, mut known) = (Vec::new(), Vec::new(), HashSet::new());
    for (number, sequence) in sequences.into_iter().enumerate() {
        let mut sequence = resource(sequence, "Sequence", remarks);
        ranges::start(&mut sequence);
        let mut order = Vec::new();
        for old in listed(sequence.shift_remove("canvases")) {
            let canvas = canvas(old, remarks);
            let id = canvas.get("id").cloned().unwrap_or_default();
            order.push(identified(id.clone(), "Canvas"));
            // A later sequence repeats the canvases of the first.
            if known.insert(id.to_string()) || number == 0 {
                canvases.push(canvas);
            }
        }
        if number == 0 {
            lift(&mut sequence, &mut manifest, has_choice, remarks);
        }
        if has_choice {
            sequence.insert("type".into(), "Range".into());
            append(&mut sequence, "behavior", ["sequence"]);
            append(&mut sequence, "items", order);
            orders.push(sequence);
        }
    }
    let structures = ranges::nest(listed(manifest.shift_remove("structures")), remarks)?;
    ranges::start(&mut manifest);
    append(&mut manifest, "items", canvases);
    append(&mut manifest, "structures", structures.into_iter().chain(orders));
    Ok(manifest)
}

/// The first sequence is the manifest's own order, so what it says of layout the manifest says.
fn lift(sequence: &mut Object, manifest: &mut Object, stays: bool, remarks: &mut Remarks) {
    for (key, value) in sequence.iter() {
        match key.as_str() {
            "viewingDirection" | "behavior" | "start" => {
                if manifest.insert(key.clone(), value.clone()).is_some_and(|old| old != *value) {
                    remarks.add(format!("the first sequence's `{key}` replaced the manifest's"));
                }
            }
            _ if stays => {}
            "id" | "type" => {}
            "rendering" | "metadata" | "seeAlso" | "service" | "homepage" => {
                append(manifest, key, listed(value.clone()));
            }
            _ if key != "label" && !manifest.contains_key(key) => {
                manifest.insert(key.clone(), value.clone());
            }
            _ => remarks
                .add(format!("version 3 has no sequence; its `{key}`, {value}, was left out")),
        }
    }
}

fn canvas(old: Value, remarks: &mut Remarks) -> Object {
    let mut canvas = resource(old, "Canvas", remarks);
    let id = text_at(&canvas, "id").unwrap_or_default().to_owned();
    let painting = |image| {
        let mut annotation = annotation(image, remarks);
        annotation.entry("motivation").or_insert("painting".into());
        annotation.entry("target").or_insert(id.as_str().into());
        Value::from(annotation)
    };
    let images: Vec<_> = listed(canvas.shift_remove("images")).into_iter().map(painting).collect();
    if !images.is_empty() {
        let page = object([("type", "AnnotationPage".into()), ("items", images.into())]);
        append(&mut canvas, "items", [page]);
    }
    canvas
}
