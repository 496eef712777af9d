//! Reads documents as a client does, by following their ids.

use std::collections::BTreeMap;

use serde_json::Value;

const RESOURCES: [&str; 6] =
    ["Collection", "Manifest", "Range", "Canvas", "AnnotationPage", "Annotation"];

/// Every value in a document, the document first.
pub fn values(document: &Value) -> Vec<&Value> {
    let inside: Vec<_> = match document {
        Value::Array(members) => members.iter().collect(),
        Value::Object(members) => members.values().collect(),
        _ => Vec::new(),
    };
    std::iter::once(document).chain(inside.into_iter().flat_map(values)).collect()
}

pub fn id(resource: &Value) -> &str {
    resource["id"].as_str().unwrap_or_else(|| panic!("no id in {resource}"))
}

pub fn items(resource: &Value) -> &[Value] {
    resource["items"].as_array().map_or(&[], Vec::as_slice)
}

/// The first value of a language map.
pub fn text(map: &Value) -> &str {
    map.as_object().unwrap().values().next().unwrap()[0].as_str().unwrap()
}

pub fn labels(resource: &Value) -> Vec<&str> {
    items(resource).iter().map(|item| text(&item["label"])).collect()
}

pub fn row<'a>(resource: &'a Value, heading: &str) -> Option<&'a str> {
    let found = resource["metadata"].as_array()?.iter().find(|row| text(&row["label"]) == heading);
    found.map(|row| text(&row["value"]))
}

/// A Range as `label[items]`, with `*` for a Canvas.
pub fn outline(item: &Value) -> String {
    match item["type"].as_str().unwrap() {
        "Canvas" => "*".into(),
        _ => format!(
            "{}[{}]",
            text(&item["label"]),
            items(item).iter().map(outline).collect::<Vec<_>>().join(" ")
        ),
    }
}

/// Every resource under `base` that `start` leads to. Each must answer at its own id, be the same
/// there as wherever it is embedded, and hold no empty array.
pub fn crawl(base: &str, start: &str, get: impl Fn(&str) -> Value) -> BTreeMap<String, Value> {
    let is_ours = |value: &&Value| {
        RESOURCES.iter().any(|class| value["type"] == *class) && id(value).starts_with(base)
    };
    let (mut documents, mut pending) = (BTreeMap::new(), vec![start.to_owned()]);
    while let Some(address) = pending.pop() {
        if documents.contains_key(&address) {
            continue;
        }
        let document = get(&address);
        assert_eq!(id(&document), address);
        assert!(
            !values(&document).contains(&&Value::Array(Vec::new())),
            "{address} has an empty array"
        );
        pending.extend(
            values(&document).into_iter().filter(is_ours).map(|found| id(found).to_owned()),
        );
        documents.insert(address, document);
    }
    let embedded = documents.values().flat_map(|document| values(document).into_iter().skip(1));
    for resource in embedded.filter(is_ours).filter(|resource| resource.get("items").is_some()) {
        let mut alone = documents[id(resource)].as_object().unwrap().clone();
        assert!(alone.remove("@context").is_some());
        assert_eq!(alone.remove("partOf").is_some(), resource["type"] != "AnnotationPage");
        assert_eq!(&Value::from(alone), resource);
    }
    documents
}
