//! Splits a manifest into resources that are stored by id, and assembles it from them.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{
    json::{JsonObject, get_str},
    remarks::Remarks,
};

/// The lists whose members are stored separately, each replaced by its id as a string.
/// Normalising ensures that these lists contain no other strings.
const NESTING_PROPERTIES: [&str; 3] = ["items", "structures", "annotations"];

/// A Manifest, Canvas, Range or annotation page, as JSON.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StoredResource {
    /// Empty for the manifest itself, which is served under our own id.
    pub id: String,
    pub body: String,
}

pub(super) fn split(mut manifest: JsonObject, remarks: &mut Remarks) -> Vec<StoredResource> {
    let mut resources = Vec::new();
    extract_members(&mut manifest, &mut HashSet::from([String::new()]), &mut resources, remarks);
    resources.push(StoredResource { id: String::new(), body: Value::from(manifest).to_string() });
    resources
}

fn extract_members(
    parent: &mut JsonObject,
    used_ids: &mut HashSet<String>,
    resources: &mut Vec<StoredResource>,
    remarks: &mut Remarks,
) {
    for member in members_mut(parent) {
        let Some(child) = member.as_object_mut().filter(|child| child.contains_key("items")) else {
            continue;
        };
        extract_members(child, used_ids, resources, remarks);
        // Postgres text cannot contain NUL.
        let Some(id) = get_str(child, "id").filter(|id| !id.contains('\0')) else { continue };
        let id = id.to_owned();
        if used_ids.insert(id.clone()) {
            let body = std::mem::replace(member, id.as_str().into()).to_string();
            resources.push(StoredResource { id, body });
        } else {
            remarks.add(format!("{id} is the id of more than one resource; all were kept"));
        }
    }
}

/// The manifest that `resources` were split from.
pub fn assemble(resources: Vec<StoredResource>) -> serde_json::Result<JsonObject> {
    let mut bodies: HashMap<_, _> = resources.into_iter().map(|r| (r.id, r.body)).collect();
    let mut manifest = serde_json::from_str(&bodies.remove("").unwrap_or_default())?;
    restore_members(&mut manifest, &mut bodies)?;
    Ok(manifest)
}

fn restore_members(
    parent: &mut JsonObject,
    bodies: &mut HashMap<String, String>,
) -> serde_json::Result<()> {
    for member in members_mut(parent) {
        if let Some(body) = member.as_str().and_then(|id| bodies.remove(id)) {
            *member = serde_json::from_str(&body)?;
        }
        member.as_object_mut().map_or(Ok(()), |child| restore_members(child, bodies))?;
    }
    Ok(())
}

fn members_mut(parent: &mut JsonObject) -> impl Iterator<Item = &mut Value> {
    let lists = parent.iter_mut().filter(|(key, _)| NESTING_PROPERTIES.contains(&key.as_str()));
    lists.filter_map(|(_, list)| list.as_array_mut()).flatten()
}
