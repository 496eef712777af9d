use std::{collections::BTreeMap, fs, path::Path};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::{
    reading::{crawl, id, labels, row, values},
    trees::{DIARY, book},
};
use crate::support::{Fonds, Run, id_of, write};

const BASE: &str = "https://static.example.org/papers";

fn export(fonds: &Fonds, reference: &str) -> Run {
    fonds.run(&["export", reference, "site", "--base-url", BASE, "--json"])
}

/// What a plain web server would send.
fn fetch(fonds: &Fonds, address: &str) -> Vec<u8> {
    let path = percent_decode_str(address.strip_prefix(BASE).unwrap()).decode_utf8().unwrap();
    fs::read(fonds.path(format!("site{path}"))).unwrap_or_else(|error| panic!("{address}: {error}"))
}

fn json(fonds: &Fonds, address: &str) -> Value {
    serde_json::from_slice(&fetch(fonds, address)).unwrap()
}

/// Also checks that each address in each document leads to a file, and each picture has its size.
fn site(fonds: &Fonds) -> BTreeMap<String, Value> {
    let documents =
        crawl(BASE, &format!("{BASE}/iiif/collection/index.json"), |address| json(fonds, address));
    let linked = documents.values().flat_map(values);
    for link in linked.filter(|link| link["id"].as_str().is_some_and(|id| id.starts_with(BASE))) {
        match link["type"].as_str().unwrap() {
            "ImageService3" => {
                let info = json(fonds, &format!("{}/info.json", id(link)));
                assert_eq!([&info["profile"], &link["profile"]], ["level0"; 2]);
                let Value::Object(size) = &info["sizes"][0] else { panic!("no size in {info}") };
                fetch(
                    fonds,
                    &format!(
                        "{}/full/{},{}/0/default.jpg",
                        id(link),
                        size["width"],
                        size["height"]
                    ),
                );
            }
            "Image" if link.get("width").is_some() => {
                let picture = image::load_from_memory(&fetch(fonds, id(link))).unwrap();
                assert_eq!([&link["width"], &link["height"]], [picture.width(), picture.height()]);
            }
            _ => drop(fetch(fonds, id(link))),
        }
    }
    documents
}

/// Whether any path or file under `folder` holds `word`.
fn mentions(folder: &Path, word: &str) -> bool {
    walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap).any(|found| {
        let bytes = fs::read(found.path()).unwrap_or_default();
        found.path().to_string_lossy().contains(word)
            || String::from_utf8_lossy(&bytes).contains(word)
    })
}

#[test]
fn an_export_holds_what_is_open_and_gives_up_what_no_longer_is() {
    let mut fonds = Fonds::new();
    fonds.configure("[site]\npart_canvases = 3");
    fonds
        .write("book.pdf", book())
        .write("letters/<b>.txt", "quillwort")
        .write("page.php", "<?php");
    fonds.write("medical/results.txt", "moonwort").write("readers only.txt", "spleenwort");
    fonds.ingest("PP/1", &["--publish"]);
    fonds.ok(&["access", "PP/1", "medical", "closed"]);
    fonds.ok(&["access", "PP/1", "readers only.txt", "restricted"]);
    let folder = fonds.path("site");
    write(folder.join("files/mine.txt"), "mine");

    assert_eq!(export(&fonds, "PP/1").status, 0);
    let manifest = &site(&fonds)[&format!("{BASE}/iiif/manifest/PP/1")];
    assert_eq!(labels(manifest), ["book.pdf", "<b>.txt", "page.php", "readers only.txt"]);
    assert_eq!(fetch(&fonds, id(&manifest["items"][0]["rendering"][0])), book());
    assert!(id(&manifest["items"][2]["rendering"][0]).ends_with("/page_php"));
    assert_eq!(row(&manifest["items"][3], "Download"), None);
    assert!(!["medical", "moonwort", "spleenwort"].iter().any(|word| mentions(&folder, word)));
    let page = String::from_utf8(fetch(&fonds, id(&manifest["homepage"][0]))).unwrap();
    assert!(page.contains("book.pdf") && !page.contains("<b>"), "{page}");

    let again = export(&fonds, "PP/1").json();
    assert!(
        again["removed"] == 0 && again["unchanged"].as_u64() > again["written"].as_u64(),
        "{again}"
    );
    assert!(mentions(&folder, "quillwort"));
    fonds.ok(&["access", "PP/1", "letters", "closed"]);
    assert_eq!(export(&fonds, "PP/1").status, 0);
    site(&fonds);
    assert!(
        !["quillwort", "letters", &id_of("PP/1", "letters/<b>.txt")]
            .iter()
            .any(|word| mentions(&folder, word))
    );

    fonds.ok(&["withdraw", "PP/1"]);
    assert_eq!(export(&fonds, "PP/1").json()["manifest"], Value::Null);
    assert!(!mentions(&folder, "PP/1") && !mentions(&folder, "book.pdf"));
    assert_eq!(fs::read(folder.join("files/mine.txt")).unwrap(), b"mine");
}

#[test]
fn nested_references_share_a_folder_and_what_cannot_be_exported_is_said() {
    let fonds = Fonds::new();
    fonds.write("note.txt", "a note").ingest("PP", &["--publish"]);
    fonds.ok(&["import", DIARY, "--ref", "PP/1", "--publish"]);
    fonds.ingest("Draft", &[]);
    assert_eq!((export(&fonds, "Draft").status, fonds.path("site").exists()), (1, false));
    assert_eq!(fonds.run(&["export", "PP", "source/site"]).status, 2);

    write(fonds.path("site/index.html"), "mine");
    assert_eq!(export(&fonds, "PP").json()["manifest"], format!("{BASE}/iiif/manifest/PP"));
    let nested = export(&fonds, "PP/1").json();
    assert_eq!(labels(&site(&fonds)[nested["manifest"].as_str().unwrap()])[0], "Cover");
    assert!(nested["warnings"][0].as_str().unwrap().contains("index.html"));
    assert_eq!(fs::read(fonds.path("site/index.html")).unwrap(), b"mine");

    fonds.ingest("MS", &["--publish"]);
    fonds.write("note.txt", "changed since");
    let changed = export(&fonds, "MS");
    assert!(
        changed.status == 3 && changed.stdout.contains("note.txt: the file has changed"),
        "{changed:?}"
    );
    assert!(!mentions(&fonds.path("site"), "changed since"));
}
