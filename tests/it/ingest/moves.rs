//! Restrictions across ingests.

use std::fs;

use super::{original, problems};
use crate::support::Fonds;

fn rename(fonds: &Fonds, from: &str, to: &str) {
    fs::rename(fonds.path("source").join(from), fonds.path("source").join(to)).unwrap();
}

fn levels<const N: usize>(fonds: &Fonds, paths: [&str; N]) -> [String; N] {
    paths.map(|path| fonds.row("R", path)["access"].as_str().unwrap().to_owned())
}

#[test]
fn a_closed_file_that_is_renamed_stays_closed_until_staff_open_it() {
    let fonds = Fonds::new();
    fonds.write("letter.txt", "private").write("copy.txt", "private").write("poem.txt", "poem");
    fonds.ingest("R", &[]);
    fonds.ok(&["access", "R", "letter.txt", "closed"]);

    rename(&fonds, "letter.txt", "renamed.txt");
    assert_eq!(problems(&fonds.ingest("R", &[])), ["warning renamed.txt"]);
    assert_eq!(levels(&fonds, ["renamed.txt", "copy.txt", "poem.txt"]), ["closed", "open", "open"]);

    fonds.ok(&["access", "R", "renamed.txt", "open"]);
    fonds.write("new.txt", "new").ingest("R", &[]);
    assert_eq!(levels(&fonds, ["renamed.txt"]), ["open"]);
}

#[test]
fn a_closed_file_that_is_away_for_a_version_comes_back_closed() {
    let fonds = Fonds::new();
    fonds
        .write("medical/letter.txt", "private")
        .write("medical/other.txt", "other")
        .ingest("R", &[]);
    fonds.ok(&["access", "R", "medical", "closed"]);
    fs::remove_file(fonds.path("source/medical/letter.txt")).unwrap();
    fonds.ingest("R", &[]);
    fonds.write("found.txt", "private").ingest("R", &[]);
    assert_eq!(levels(&fonds, ["found.txt"]), ["closed"]);
}

#[test]
fn a_renamed_closed_folder_stays_closed_with_the_files_that_changed_in_it() {
    let fonds = Fonds::new();
    fonds
        .write("medical/a.txt", "a")
        .write("medical/b.txt", "b")
        .write("poem.txt", "poem")
        .ingest("R", &[]);
    fonds.ok(&["access", "R", "medical", "closed"]);
    rename(&fonds, "medical", "health");
    fonds.write("health/b.txt", "b, edited").ingest("R", &["--publish"]);
    assert_eq!(
        levels(&fonds, ["health", "health/b.txt", "poem.txt"]),
        ["closed", "closed", "open"]
    );
}

#[test]
fn closing_a_file_in_the_draft_closes_it_under_its_published_name() {
    let fonds = Fonds::new();
    fonds
        .write("old name.txt", "private")
        .write("poem.txt", "poem")
        .ingest("R", &["--publish", "--copy"]);
    rename(&fonds, "old name.txt", "new name.txt");
    fonds.ingest("R", &[]);
    let server = fonds.serve(&[]);
    assert_eq!(server.get(&original("old name.txt")).status, 200);
    fonds.ok(&["access", "R", "new name.txt", "closed"]);
    assert_eq!(server.get(&original("old name.txt")).status, 404);
}

#[test]
fn a_folder_of_nothing_but_closed_files_is_not_named() {
    let fonds = Fonds::new();
    fonds.write("clinic/visits/a.txt", "a").write("poems/b.txt", "b").write("poems/c.txt", "c");
    fonds.ingest("R", &["--publish"]);
    fonds.ok(&["access", "R", "clinic/visits/a.txt", "closed"]);
    fonds.ok(&["access", "R", "poems/b.txt", "closed"]);
    let manifest = fonds.serve(&[]).get("/iiif/manifest/R").text();
    assert_eq!(
        ["clinic", "visits", "b.txt", "poems"].map(|name| manifest.contains(name)),
        [false, false, false, true]
    );
}

#[test]
fn a_sheet_can_tighten_access_but_neither_loosen_it_nor_overrule_staff_twice() {
    let fonds = Fonds::new();
    let ingest_with = |a: &str, b: &str| {
        fs::write(fonds.path("sheet.csv"), format!("filename,access\na.txt,{a}\nb.txt,{b}\n"))
            .unwrap();
        fonds.ingest("R", &["--metadata", "sheet.csv"])
    };
    fonds.write("a.txt", "a").write("b.txt", "b");
    ingest_with("closed", "closed");
    fonds.ok(&["access", "R", "b.txt", "open"]);
    assert_eq!(problems(&ingest_with("open", "closed")), ["warning a.txt"]);
    assert_eq!(levels(&fonds, ["a.txt", "b.txt"]), ["closed", "open"]);
    ingest_with("closed", "restricted");
    assert_eq!(levels(&fonds, ["a.txt", "b.txt"]), ["closed", "restricted"]);
}
