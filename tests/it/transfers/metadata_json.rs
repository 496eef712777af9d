//! `metadata.json` does all that `metadata.csv` does.

use std::fs;

use super::{ingest, problems, sidecar_of};
use crate::support::Fonds;

const CSV: &str = "filename,dc.title,dc.subject,dc.subject,dc.type,access\n\
                   objects/a.txt,A,tides,birds,,\nobjects/b.txt,,,,,closed\n";
const JSON: &str = r#"[{"dc.title": "A", "dc.subject": ["tides", "birds"], "dc.type": "", "filename": "objects/a.txt"},
    {"parts": "objects/b.txt", "access": "closed", "access": ""}]"#;

#[test]
fn a_transfer_gives_the_same_paths_descriptions_and_rules_with_either() {
    let read = |name: &str, table: &str| {
        sidecar_of(&[("objects/a.txt", b"a"), ("objects/b.txt", b"b"), (name, table.as_bytes())])
    };
    let from_json = read("metadata/metadata.json", JSON);
    assert_eq!(from_json.rules[0].0, "b.txt".into());
    assert_eq!(from_json, read("metadata/metadata.csv", CSV));
}

#[test]
fn an_accession_that_was_a_plain_folder_keeps_its_paths() {
    let fonds = Fonds::new();
    fonds.write("objects/a.txt", "a").write("objects/b.txt", "b").ingest("R", &[]);
    fonds.write("metadata/metadata.json", JSON).ingest("R", &[]);
    assert_eq!(fonds.row("R", "objects/b.txt")["access"], "closed");
}

#[test]
fn a_closure_in_a_shape_that_is_not_read_stops_the_transfer() {
    let fonds = Fonds::new();
    fonds.write("objects/b.txt", "b").write("processingMCP.xml", "<a/>");
    fonds.write("metadata/metadata.json", r#"{"objects/b.txt": {"access": "closed"}}"#);
    let (status, result) = ingest(&fonds, "source", &[]);
    assert!(status == 3 && problems(&result)[0].starts_with("restriction"), "{result:#}");
    fs::write(fonds.path("source/metadata/metadata.json"), r#"{"camera": {"iso": 100}}"#).unwrap();
    assert_eq!(ingest(&fonds, "source", &[]).0, 0);
}
