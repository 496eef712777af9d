//! A container's own manifest, and the accession's link to it.

use serde_json::Value;

use super::zip;
use crate::{
    presentation::reading::labels,
    support::{Fonds, Server, id_of},
};

fn container(server: &Server, path: &str) -> Value {
    server.json(&format!("/iiif/container/{}", id_of("R", path)))
}

#[test]
fn the_accession_keeps_one_canvas_for_a_container_and_links_to_its_manifest() {
    let fonds = Fonds::new();
    fonds.write("a.zip", zip(&[("d/10.txt", "plover"), ("d/2.txt", "dunlin")]));
    fonds.write("b.txt", "knot").ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let (accession, inside) = (server.json("/iiif/manifest/R"), container(&server, "a.zip"));
    assert_eq!(labels(&accession), ["a.zip", "b.txt"]);
    assert!(accession["items"][0].to_string().contains(inside["id"].as_str().unwrap()));
    assert_eq!(labels(&inside), ["2.txt", "10.txt"]);
    assert_eq!(server.get(&format!("/iiif/container/{}", id_of("R", "b.txt"))).status, 404);

    // A hit must lie on a Canvas of the manifest that was searched.
    for (manifest, canvas) in [(&accession, 0), (&inside, 1)] {
        let service =
            manifest["service"][0]["id"].as_str().or(manifest["service"][0]["@id"].as_str());
        let hits = server.get(&format!("{}?q=plover", service.unwrap())).text();
        assert!(hits.contains(manifest["items"][canvas]["id"].as_str().unwrap()), "{hits}");
    }
}

#[test]
fn a_large_container_is_given_in_parts_that_hold_each_member_once() {
    let mut fonds = Fonds::new();
    fonds.configure("[site]\npart_canvases = 10");
    let names = Vec::from_iter((0..25).map(|number| format!("{number}.txt")));
    fonds.write("a.zip", zip(&Vec::from_iter(names.iter().map(|it| (&**it, &**it)))));
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let collection = container(&server, "a.zip");
    let parts = collection["items"].as_array().unwrap().iter();
    let parts: Vec<_> = parts.map(|part| server.json(part["id"].as_str().unwrap())).collect();
    assert_eq!(parts.len(), 3);
    assert_eq!(Vec::from_iter(parts.iter().flat_map(labels)), names);
    assert_eq!(server.json("/iiif/manifest/R")["type"], "Manifest");
}
