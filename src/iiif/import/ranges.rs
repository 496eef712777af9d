//! Version 2 lists its ranges side by side and links them by id. Version 3 nests them.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{
    ImportError, Object, Remarks, append,
    links::{identified, resource},
    listed, text_at,
};

/// Deeper tables of contents would pass the limit of common JSON parsers, ours among them.
pub const DEEPEST: usize = 50;

/// A range whose `members` are still references.
struct Flat {
    range: Object,
    members: Vec<Object>,
    is_top: bool,
}

pub fn start(resource: &mut Object) {
    if let Some(canvas) = resource.shift_remove("startCanvas") {
        resource.insert("start".into(), identified(canvas, "Canvas").into());
    }
}

pub fn nest(old: Vec<Value>, remarks: &mut Remarks) -> Result<Vec<Object>, ImportError> {
    let mut flat = flatten(old, remarks);
    let mut places = HashMap::new();
    for (place, Flat { range, .. }) in flat.iter().enumerate().rev() {
        places.extend(text_at(range, "id").map(|id| (id.to_owned(), place)));
    }
    let place_of = |member: &Object| places.get(text_at(member, "id")?).copied();
    let mut held: HashSet<_> = flat.iter().flat_map(|f| &f.members).filter_map(place_of).collect();

    // In version 2.0 a range may name its parent, and the parent say nothing.
    for place in 0..flat.len() {
        let holders = listed(flat[place].range.shift_remove("partOf"));
        for holder in holders {
            match holder.as_object().and_then(place_of) {
                Some(parent) if held.insert(place) => {
                    let id = flat[place].range.get("id").cloned().unwrap_or_default();
                    flat[parent].members.push(identified(id, "Range"));
                }
                Some(_) => {}
                None => append(&mut flat[place].range, "partOf", [holder]),
            }
        }
    }
    // Tops first, then what nothing holds, then what only a loop leads to.
    let mut order: Vec<_> = (0..flat.len()).collect();
    order.sort_by_key(|place| (!flat[*place].is_top, held.contains(place)));
    let mut waiting: Vec<_> = flat.into_iter().map(Some).collect();
    let top = |place| embed(place, &mut waiting, &places, 1, remarks).transpose();
    order.into_iter().filter_map(top).collect()
}

/// Also lifts out the ranges that are written inside others.
fn flatten(mut pending: Vec<Value>, remarks: &mut Remarks) -> Vec<Flat> {
    let mut flat = Vec::new();
    pending.reverse();
    while let Some(old) = pending.pop() {
        let mut range = resource(old, "Range", remarks);
        start(&mut range);
        if let Some(layer) = range.shift_remove("contentLayer") {
            range.insert("supplementary".into(), identified(layer, "AnnotationCollection").into());
        }
        let (tops, hints): (Vec<_>, _) =
            listed(range.shift_remove("behavior")).into_iter().partition(|hint| hint == "top");
        append(&mut range, "behavior", hints);

        // `members` gives the order of both kinds, which the other two lists may repeat.
        let (mut members, mut named) = (Vec::new(), HashSet::new());
        for (key, usual_type) in
            [("members", "Canvas"), ("ranges", "Range"), ("canvases", "Canvas")]
        {
            for member in listed(range.shift_remove(key)) {
                let member = identified(member, usual_type);
                let id = member.get("id").cloned().unwrap_or_default();
                let reference =
                    identified(id.clone(), text_at(&member, "type").unwrap_or_default());
                if key == "members" {
                    named.insert(id.to_string());
                } else if named.contains(&id.to_string()) {
                    continue;
                }
                members.push(reference);
                if ["members", "ranges", "canvases"].iter().any(|key| member.contains_key(*key)) {
                    pending.push(member.into());
                }
            }
        }
        flat.push(Flat { range, members, is_top: !tops.is_empty() });
    }
    flat
}

/// A range is written out once. Where it is named again, as in a loop, it is left out, because
/// viewers would follow the loop for ever.
fn embed(
    place: usize,
    waiting: &mut [Option<Flat>],
    places: &HashMap<String, usize>,
    depth: usize,
    remarks: &mut Remarks,
) -> Result<Option<Object>, ImportError> {
    let Some(Flat { mut range, members, .. }) = waiting[place].take() else { return Ok(None) };
    if depth > DEEPEST {
        return Err(ImportError::TooDeep);
    }
    let mut items = Vec::new();
    for member in members {
        let id = text_at(&member, "id").unwrap_or_default();
        match places.get(id) {
            Some(&inner) => match embed(inner, waiting, places, depth + 1, remarks)? {
                Some(inner) => items.push(inner),
                None => remarks.add(format!("the range {id} is named twice; it stands only once")),
            },
            None => items.push(member),
        }
    }
    range.insert("items".into(), items.into());
    Ok(Some(range))
}
