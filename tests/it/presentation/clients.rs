//! Our documents in the hands of other people's libraries, which `clients.mjs` drives.

use std::{collections::BTreeMap, process::Command};

use serde_json::{Value, json};

use super::{
    reading::crawl,
    trees::{DIARY, book, rfc_example},
};
use crate::{
    formats::fixtures::zipped,
    support::{Fonds, Run, write},
};

#[test]
fn iiif_parser_and_json_ld_lose_nothing_of_any_kind_of_document() {
    let mut fonds = Fonds::new();
    fonds.configure("[site]\npart_canvases = 4\nprovider = { name = 'The Library', url = 'https://example.org' }");
    rfc_example(&fonds);
    let small = zipped(&[("letters/a.txt", b"plover")]);
    fonds.write("large.zip", zipped(&["1", "2", "3", "4", "5"].map(|name| (name, &*small))));
    fonds.write("book.pdf", book()).ingest("PP/1", &["--publish"]);
    fonds.ok(&["access", "PP/1", "draft/My Notes 2.txt", "restricted"]);
    fonds.ok(&["import", DIARY, "--ref", "PP/2", "--publish"]);
    let server = fonds.serve(&[]);

    let mut documents =
        crawl(&server.origin, &server.url("/iiif/collection"), |address| server.json(address));
    for flavour in ["catalogue", "core"] {
        let address = server.url(&format!("/iiif/manifest/PP/1?flavour={flavour}"));
        documents.insert(address.clone(), server.json(&address));
    }
    assert!(documents.keys().filter(|address| address.contains("/container/")).count() > 5);
    let context = server.url("/iiif/context/born-digital.json");
    let diary: Value = serde_json::from_slice(&std::fs::read(DIARY).unwrap()).unwrap();
    let input = json!({
        "contexts": BTreeMap::from([(&context, server.json(&context))]),
        "imported": [{"old": diary, "ours": documents.remove(&server.url("/iiif/manifest/PP/2"))}],
        "documents": documents.values().collect::<Vec<_>>(),
    });
    write(fonds.path("input.json"), input.to_string());

    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/presentation/clients.mjs");
    let run = Run::of(Command::new("node").arg(script).arg(fonds.path("input.json")));
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_eq!(run.stdout.trim(), "Annotation AnnotationPage Canvas Collection Manifest Range");
}
