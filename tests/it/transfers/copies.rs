//! Access and preservation copies are offered with their originals, and withheld with them.

use std::fs;

use super::aip_fixture::{
    LETTER, LETTER_COPY, MEDICAL, MEDICAL_COPY, METS, labels, manifest, write_aip,
};
use crate::support::{Fonds, files_under, id_of, original, write};

fn published_aip() -> Fonds {
    let fonds = Fonds::new();
    write_aip(&fonds.path("source"));
    fonds.ingest("R", &["--publish"]);
    fonds
}

#[test]
fn a_copy_is_a_download_on_the_canvas_and_page_of_its_original() {
    let fonds = published_aip();
    let server = fonds.serve(&[]);
    let (letter, copy) = (id_of("R", LETTER), id_of("R", LETTER_COPY));
    let manifest = manifest(&server, "R");
    let renderings = manifest["items"][1]["rendering"].as_array().unwrap();
    let link = renderings.iter().find(|it| it["id"].as_str().unwrap().contains(&copy)).unwrap();
    assert!(link["label"]["en"][0] == "Preservation copy" && link["behavior"].is_null(), "{link}");
    assert_eq!(server.get(link["id"].as_str().unwrap()).text(), "# Dear Zoë");
    assert!(server.get(&format!("/browse/R?entry={letter}")).text().contains(&copy));

    let canvas = server.get(&format!("/iiif/canvas/{copy}"));
    assert!(canvas.header("location").ends_with(&letter), "its old address leads to the original");
    assert_eq!(server.get(&format!("/iiif/canvas/{}", id_of("R", MEDICAL_COPY))).status, 404);
    let row = fonds.row("R", LETTER_COPY);
    assert_eq!((&row["left_out"], &row["screened"]), (&"preservation copy".into(), &"full".into()));
}

#[test]
fn a_copy_follows_every_decision_on_its_original_on_the_server_and_in_an_export() {
    let fonds = published_aip();
    let server = fonds.serve(&[]);
    let check = |file: &str, copy: &str, expected: u16| {
        assert_eq!([file, copy].map(|path| server.get(&original(path)).status), [expected; 2]);
        let id = id_of("R", copy);
        assert_eq!(manifest(&server, "R").to_string().contains(&id), expected == 200);
        fonds.ok(&["export", "R", "out", "--base-url", "https://example.org"]);
        let exported = files_under(fonds.path("out"));
        assert_eq!(exported.iter().any(|it| it.to_str().unwrap().contains(&id)), expected == 200);
    };
    check(LETTER, LETTER_COPY, 200);
    for (level, status) in [("advisory", 401), ("restricted", 401), ("closed", 404), ("open", 200)]
    {
        fonds.ok(&["access", "R", LETTER, level]);
        check(LETTER, LETTER_COPY, status);
    }
    write(fonds.path("sheet.csv"), format!("path,excluded\n{LETTER},yes"));
    fonds.ok(&["decisions", "import", "R", "sheet.csv"]);
    check(LETTER, LETTER_COPY, 404);

    check(MEDICAL, MEDICAL_COPY, 404);
    fonds.ok(&["access", "R", MEDICAL, "open"]);
    check(MEDICAL, MEDICAL_COPY, 200);

    fonds.ok(&["access", "R", MEDICAL_COPY, "closed"]);
    assert_eq!([MEDICAL, MEDICAL_COPY].map(|path| server.get(&original(path)).status), [200, 404]);
    assert!(!manifest(&server, "R").to_string().contains(&id_of("R", MEDICAL_COPY)));
}

#[test]
fn a_copy_stays_closed_when_its_original_and_the_mets_file_are_deleted() {
    let fonds = published_aip();
    fonds.ok(&["access", "R", LETTER, "closed"]);
    fs::remove_file(fonds.path("source/objects").join(LETTER)).unwrap();
    fs::rename(fonds.path("source").join(METS), fonds.path("source/processingMCP.xml")).unwrap();
    fs::remove_file(fonds.path("source/README.html")).unwrap();
    fonds.ingest("R", &[]);
    assert_eq!(fonds.row("R", LETTER_COPY)["access"], "closed");

    fs::rename(fonds.path("source/objects").join(LETTER_COPY), fonds.path("source/objects/new.md"))
        .unwrap();
    fonds.ingest("R", &[]);
    assert_eq!(fonds.row("R", "new.md")["access"], "closed");
    fonds.ok(&["access", "R", "new.md", "open"]);
    assert_eq!(fonds.row("R", "new.md")["access"], "open");
}

#[test]
fn a_transfers_folders_of_copies_are_not_listed_but_a_donors_folder_called_access_is() {
    let fonds = Fonds::new();
    for path in ["objects/poem.txt", "objects/access/poem.md"] {
        fonds.write(path, path);
    }
    assert_eq!(fonds.ingest("plain", &["--publish"])["files"], 2);
    fonds.write("objects/manualNormalization/preservation/poem.text", "kept");
    fonds.write("processingMCP.xml", "<a/>");
    assert_eq!(fonds.ingest("R", &["--publish"])["files"], 1);
    let manifest = manifest(&fonds.serve(&[]), "R");
    assert_eq!(labels(&manifest), ["poem.txt"]);
    let renderings = manifest["items"][0]["rendering"].to_string();
    assert!(renderings.contains("Access copy") && renderings.contains("Preservation copy"));
}
