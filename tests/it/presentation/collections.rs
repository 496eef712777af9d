use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::reading::{crawl, id, items, labels, outline, values};
use crate::support::{Fonds, Server, id_of};

/// Also checks that whatever a collection holds says that it is part of a collection that holds it.
fn everything(server: &Server) -> BTreeMap<String, Value> {
    let documents =
        crawl(&server.origin, &server.url("/iiif/collection"), |address| server.json(address));
    for collection in documents.values().filter(|document| document["type"] == "Collection") {
        for member in items(collection) {
            let mut holder = id(collection);
            // A manifest names its level, whichever section of it lists the manifest.
            if member["type"] == "Manifest" {
                holder = holder.split('?').next().unwrap();
            }
            assert_eq!(id(&documents[id(member)]["partOf"][0]), holder);
        }
    }
    documents
}

#[test]
fn references_make_a_hierarchy_of_only_what_is_public() {
    let mut fonds = Fonds::new();
    fonds.configure("[site]\ncollection_members = 3");
    fonds.write("note.txt", "a note");
    for reference in
        ["PP/CRI", "PP/CRI/A/10", "PP/CRI/A/2", "MS/1", "MS/2", "MS/3", "MS/4", "Hidden/1"]
    {
        fonds.ingest(reference, &["--publish"]);
    }
    fonds.ingest("Hidden/draft", &[]);
    fonds.ok(&["access", "Hidden/1", ".", "closed"]);
    let server = fonds.serve(&[]);
    let documents = everything(&server);
    let level = |path: &str| labels(&documents[&server.url(&format!("/iiif/collection{path}"))]);
    assert_eq!(level(""), ["MS", "PP"]);
    assert_eq!(level("/PP"), ["PP/CRI", "PP/CRI"], "an accession, and the level below it");
    assert_eq!(level("/PP/CRI/A"), ["PP/CRI/A/2", "PP/CRI/A/10"]);
    assert_eq!(level("/MS"), ["MS/1 – MS/3", "MS/4"]);
    assert_eq!(level("/MS?from=4&to=6"), ["MS/4"]);
    for (path, status) in
        [("/Hidden", 404), ("/Hidden/1", 404), ("/MS?from=5&to=6", 404), ("/MS?from=0", 400)]
    {
        assert_eq!(server.get(&format!("/iiif/collection{path}")).status, status, "{path}");
    }
    fonds.ok(&["withdraw", "MS/2"]);
    assert_eq!(labels(&server.json("/iiif/collection/MS")), ["MS/1", "MS/3", "MS/4"]);
}

#[test]
fn a_large_accession_is_also_offered_in_parts_cut_along_its_folders() {
    let mut fonds = Fonds::new();
    fonds.configure("[site]\npart_canvases = 4");
    for path in ["a/1", "a/2", "a/3", "b/c/1", "b/c/2", "b/c/3", "b/d/1", "b/d/2", "b/d/3", "b/d/4"]
    {
        fonds.write(path, path);
    }
    fonds.ingest("A", &["--publish"]);
    let server = fonds.serve(&[]);
    let documents = everything(&server);
    let collection = &documents[&server.url("/iiif/collection/A")];
    assert_eq!(collection["behavior"], json!(["multi-part"]));
    assert_eq!(
        labels(collection),
        ["A, Part 1 of 3: a", "A, Part 2 of 3: b/c", "A, Part 3 of 3: b/d"]
    );

    let parts: Vec<_> = items(collection).iter().map(|part| &documents[id(part)]).collect();
    assert_eq!(outline(&parts[2]["structures"][0]), "A[b[d[1[*] 2[*] 3[*] 4[*]]]]");
    let canvases: Vec<_> = parts.iter().flat_map(|part| items(part)).cloned().collect();
    assert_eq!(canvases, items(&documents[&server.url("/iiif/manifest/A")]));
    let named =
        values(&parts[1]["structures"]).into_iter().filter(|value| value["type"] == "Canvas");
    assert!(named.map(id).eq(items(parts[1]).iter().map(id)));

    let by_entry = server.get(&format!("/iiif/part/{}", id_of("A", "b/d/2")));
    assert_eq!((by_entry.status, by_entry.header("location")), (302, id(parts[2])));
    fonds.ok(&["access", "A", "b", "closed"]);
    assert_eq!(server.get(id(parts[2])).status, 404);
    assert_eq!(server.get(id(parts[0])).header("location"), server.url("/iiif/manifest/A"));
}
