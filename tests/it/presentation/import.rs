use serde_json::json;

use super::{
    reading::{crawl, id, labels, outline},
    trees::DIARY,
};
use crate::support::{Fonds, write};

#[test]
fn an_imported_manifest_sits_in_the_collections_under_the_same_rules() {
    let fonds = Fonds::new();
    let import = |flags: &[&str]| {
        fonds.run(&[&["import", DIARY, "--ref", "MS/7", "--json"], flags].concat()).json()
    };
    let draft = import(&[]);
    assert_eq!([&draft["version"], &draft["presentation"], &draft["canvases"]], [1, 2, 3]);
    assert!(draft["remarks"].to_string().contains("shelfmark"));
    let server = fonds.serve(&[]);
    let address = server.url("/iiif/manifest/MS/7");
    assert_eq!(server.get(&address).status, 404);

    assert_eq!(import(&["--publish"])["version"], 1, "the same file makes no new version");
    let manifest = &crawl(&server.origin, &address, |address| server.json(address))[&address];
    assert_eq!(labels(&server.json("/iiif/collection/MS")), ["A harbour diary"]);
    assert_eq!(id(&manifest["partOf"][1]), server.url("/iiif/collection/MS"));
    assert_eq!(id(&manifest["items"][0]), "https://library.example.org/diary/canvas/1");
    assert_eq!(outline(&manifest["structures"][0]), "Contents[Binding[*] January[* *]]");
    assert_eq!(
        manifest["behavior"],
        json!(["paged", "simpleImage", "simpleImageAPI", "complexImage"])
    );
    assert_eq!(manifest["shelfmark"], "Box 4");

    // What we serve is a version 3 manifest like any other.
    write(fonds.path("served.json"), manifest.to_string());
    fonds.ok(&["import", "served.json", "--ref", "Copy", "--publish"]);
    let copy = server.json("/iiif/manifest/Copy");
    for property in ["@context", "label", "metadata", "behavior", "items", "structures"] {
        assert_eq!(copy[property], manifest[property], "{property}");
    }

    fonds.ok(&["access", "MS/7", ".", "restricted"]);
    let withheld = &crawl(&server.origin, &address, |address| server.json(address))[&address];
    assert!(!withheld.to_string().contains("example.org"), "{withheld}");
    fonds.ok(&["remove", "MS/7"]);
    assert_eq!(server.get(&address).status, 404);
}

#[test]
fn an_import_that_fails_says_why_and_changes_nothing() {
    let fonds = Fonds::new();
    fonds.write("one.txt", "one").ingest("A", &[]);
    write(fonds.path("cut.json"), "{\n\"type\": \"Mani");
    for (file, reference, cause) in [
        ("cut.json", "B", "line 2"),
        ("missing.json", "B", "No such file"),
        ("/dev/zero", "B", "larger than 64.0 MB"),
        (DIARY, "A", "is an accession of files"),
    ] {
        let run = fonds.run(&["import", file, "--ref", reference]);
        assert!(run.status == 1 && run.stderr.contains(cause), "{run:?}");
    }
    let listed = fonds.run(&["list", "--json"]).json();
    assert_eq!((listed.as_array().unwrap().len(), &listed[0]["version"]), (1, &json!(1)));
}
