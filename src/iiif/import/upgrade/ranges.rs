//! Upgrades ranges: version 2 has a flat list of them, linked by id, and version 3 nests them.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::resource::upgrade_resource;
use crate::iiif::import::{
    error::{ImportError, MAX_RANGE_DEPTH},
    identity::with_id_and_type,
    json::{JsonObject, append, get_str, into_list},
    remarks::Remarks,
};

/// A range whose `members` are still references.
struct FlatRange {
    range: JsonObject,
    members: Vec<JsonObject>,
    is_top: bool,
}

pub(super) fn upgrade_start_canvas(resource: &mut JsonObject) {
    if let Some(canvas) = resource.shift_remove("startCanvas") {
        resource.insert("start".into(), with_id_and_type(canvas, "Canvas").into());
    }
}

pub(super) fn nest_ranges(
    old: Vec<Value>,
    remarks: &mut Remarks,
) -> Result<Vec<JsonObject>, ImportError> {
    let mut flat = flatten(old, remarks);
    let mut index_by_id = HashMap::new();
    for (index, FlatRange { range, .. }) in flat.iter().enumerate().rev() {
        index_by_id.extend(get_str(range, "id").map(|id| (id.to_owned(), index)));
    }
    let index_of = |member: &JsonObject| index_by_id.get(get_str(member, "id")?).copied();
    let mut has_parent: HashSet<_> =
        flat.iter().flat_map(|f| &f.members).filter_map(index_of).collect();

    // In version 2.0 a range may name a parent that does not list it.
    for index in 0..flat.len() {
        let parents = into_list(flat[index].range.shift_remove("partOf"));
        for parent_link in parents {
            match parent_link.as_object().and_then(index_of) {
                Some(parent) if has_parent.insert(index) => {
                    let id = flat[index].range.get("id").cloned().unwrap_or_default();
                    flat[parent].members.push(with_id_and_type(id, "Range"));
                }
                Some(_) => {}
                None => append(&mut flat[index].range, "partOf", [parent_link]),
            }
        }
    }
    // Ranges marked `top` first, then those with no parent, then those reachable only in a cycle.
    let mut order: Vec<_> = (0..flat.len()).collect();
    order.sort_by_key(|index| (!flat[*index].is_top, has_parent.contains(index)));
    let mut unplaced: Vec<_> = flat.into_iter().map(Some).collect();
    let embed_at_top =
        |index| embed_range(index, &mut unplaced, &index_by_id, 1, remarks).transpose();
    order.into_iter().filter_map(embed_at_top).collect()
}

/// Also extracts the ranges that are defined inside others.
fn flatten(mut pending: Vec<Value>, remarks: &mut Remarks) -> Vec<FlatRange> {
    let mut flat = Vec::new();
    pending.reverse();
    while let Some(old) = pending.pop() {
        let mut range = upgrade_resource(old, "Range", remarks);
        upgrade_start_canvas(&mut range);
        if let Some(layer) = range.shift_remove("contentLayer") {
            range.insert(
                "supplementary".into(),
                with_id_and_type(layer, "AnnotationCollection").into(),
            );
        }
        let (tops, hints): (Vec<_>, _) =
            into_list(range.shift_remove("behavior")).into_iter().partition(|hint| hint == "top");
        append(&mut range, "behavior", hints);

        // `members` gives the order of both kinds, which the other two lists may repeat.
        let mut members = Vec::new();
        let mut member_ids = HashSet::new();
        for (key, default_type) in
            [("members", "Canvas"), ("ranges", "Range"), ("canvases", "Canvas")]
        {
            for member in into_list(range.shift_remove(key)) {
                let member = with_id_and_type(member, default_type);
                let id = member.get("id").cloned().unwrap_or_default();
                let reference =
                    with_id_and_type(id.clone(), get_str(&member, "type").unwrap_or_default());
                if key == "members" {
                    member_ids.insert(id.to_string());
                } else if member_ids.contains(&id.to_string()) {
                    continue;
                }
                members.push(reference);
                if ["members", "ranges", "canvases"].iter().any(|key| member.contains_key(*key)) {
                    pending.push(member.into());
                }
            }
        }
        flat.push(FlatRange { range, members, is_top: !tops.is_empty() });
    }
    flat
}

/// Embeds each range once. A further reference to it, as in a cycle, is dropped, because viewers
/// would follow the cycle for ever.
fn embed_range(
    index: usize,
    unplaced: &mut [Option<FlatRange>],
    index_by_id: &HashMap<String, usize>,
    depth: usize,
    remarks: &mut Remarks,
) -> Result<Option<JsonObject>, ImportError> {
    let Some(FlatRange { mut range, members, .. }) = unplaced[index].take() else {
        return Ok(None);
    };
    if depth > MAX_RANGE_DEPTH {
        return Err(ImportError::TooDeep);
    }
    let mut items = Vec::new();
    for member in members {
        let id = get_str(&member, "id").unwrap_or_default();
        match index_by_id.get(id) {
            Some(&child) => match embed_range(child, unplaced, index_by_id, depth + 1, remarks)? {
                Some(child) => items.push(child),
                None => remarks.add(format!("the range {id} is named twice; it stands only once")),
            },
            None => items.push(member),
        }
    }
    range.insert("items".into(), items.into());
    Ok(Some(range))
}
