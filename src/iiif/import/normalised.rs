//! A manifest as its resources, each stored once under its id, and the way back.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{Object, Remarks, text_at};

/// The lists whose members are stored by themselves. In their place stands their id as a string,
/// which tidying has made sure that nothing else there is.
const HOLDERS: [&str; 3] = ["items", "structures", "annotations"];

/// A Manifest, Canvas, Range or annotation page, as JSON.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Resource {
    /// Empty for the manifest, whose id is ours.
    pub id: String,
    pub body: String,
}

pub fn split(mut manifest: Object, remarks: &mut Remarks) -> Vec<Resource> {
    let mut resources = Vec::new();
    take_members(&mut manifest, &mut HashSet::from([String::new()]), &mut resources, remarks);
    resources.push(Resource { id: String::new(), body: Value::from(manifest).to_string() });
    resources
}

fn take_members(
    holder: &mut Object,
    taken: &mut HashSet<String>,
    resources: &mut Vec<Resource>,
    remarks: &mut Remarks,
) {
    for member in members(holder) {
        let Some(inner) = member.as_object_mut().filter(|inner| inner.contains_key("items")) else {
            continue;
        };
        take_members(inner, taken, resources, remarks);
        // Postgres has no text with a NUL in it.
        let Some(id) = text_at(inner, "id").filter(|id| !id.contains('\0')) else { continue };
        let id = id.to_owned();
        if taken.insert(id.clone()) {
            let body = std::mem::replace(member, id.as_str().into()).to_string();
            resources.push(Resource { id, body });
        } else {
            remarks.add(format!("{id} is the id of more than one resource; all were kept"));
        }
    }
}

pub fn assemble(resources: Vec<Resource>) -> serde_json::Result<Object> {
    let mut bodies: HashMap<_, _> = resources.into_iter().map(|r| (r.id, r.body)).collect();
    let mut manifest = serde_json::from_str(&bodies.remove("").unwrap_or_default())?;
    put_members(&mut manifest, &mut bodies)?;
    Ok(manifest)
}

fn put_members(
    holder: &mut Object,
    bodies: &mut HashMap<String, String>,
) -> serde_json::Result<()> {
    for member in members(holder) {
        if let Some(body) = member.as_str().and_then(|id| bodies.remove(id)) {
            *member = serde_json::from_str(&body)?;
        }
        member.as_object_mut().map_or(Ok(()), |inner| put_members(inner, bodies))?;
    }
    Ok(())
}

fn members(holder: &mut Object) -> impl Iterator<Item = &mut Value> {
    let lists = holder.iter_mut().filter(|(key, _)| HOLDERS.contains(&key.as_str()));
    lists.filter_map(|(_, list)| list.as_array_mut()).flatten()
}
