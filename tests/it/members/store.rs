//! The packs that hold the bytes of members: lost, damaged, backed up and pruned.

use std::{fs, path::PathBuf};

use super::{original, sql, zip};
use crate::support::{Fonds, objects_in};

fn published() -> Fonds {
    let fonds = Fonds::new();
    fonds.write("backup.zip", zip(&[("a.txt", "plover")])).ingest("R", &["--publish"]);
    fonds
}

fn packs(fonds: &Fonds) -> Vec<PathBuf> {
    let is_pack =
        |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().starts_with("members-");
    objects_in(fonds.path("data/store")).into_iter().filter(is_pack).collect()
}

#[test]
fn a_member_is_served_while_the_source_is_away() {
    let fonds = published();
    fs::rename(fonds.path("source"), fonds.path("away")).unwrap();
    let server = fonds.serve(&[]);
    let reply =
        server.call("GET", &original("backup.zip/a.txt")).header("range", "bytes=1-3").send();
    assert_eq!((reply.status, &*reply.text()), (206, "lov"));
}

#[test]
fn other_bytes_are_never_served_as_a_member_and_retry_mends_its_pack() {
    let fonds = published();
    let server = fonds.serve(&[]);
    let pack = &packs(&fonds)[0];
    fs::remove_file(pack).unwrap();
    fs::write(pack, "plovex").unwrap();
    assert_ne!(server.get(&original("backup.zip/a.txt")).status, 200);

    let run = fonds.run(&["verify", "R", "--json"]);
    assert!(run.json()["problems"].to_string().contains("backup.zip"), "{run:?}");
    fonds.ok(&["retry", "R"]);
    assert_eq!(server.get(&original("backup.zip/a.txt")).text(), "plover");
}

#[test]
fn a_backup_has_the_members_and_names_a_pack_that_is_lost() {
    let fonds = published();
    let summary = fonds.run(&["backup", "backup", "--json"]).json();
    assert_eq!(summary["not_copied"], 1, "{summary:#}");
    let restored = Fonds::new();
    restored.ok(&["restore", fonds.path("backup").to_str().unwrap()]);
    assert_eq!(restored.serve(&[]).get(&original("backup.zip/a.txt")).text(), "plover");
    restored.write("other.zip", zip(&[("b.txt", "dunlin")]));
    assert_eq!(restored.ingest("S", &[])["members"], 1);

    fs::remove_file(&packs(&fonds)[0]).unwrap();
    let summary = fonds.run(&["backup", "second", "--json"]).json();
    assert_eq!(summary["problems"][0]["path"], "backup.zip", "{summary:#}");
}

#[test]
fn the_members_of_a_container_go_when_no_version_has_it() {
    let fonds = published();
    fonds.write("backup.zip", zip(&[("a.txt", "plover"), ("b.txt", "dunlin")]));
    fonds.ingest("R", &["--publish"]);
    assert_eq!(packs(&fonds).len(), 2);
    fonds.ok(&["prune"]);
    assert_eq!(packs(&fonds).len(), 1);
    assert_eq!(sql(&fonds, "SELECT count(*)::text FROM members"), ["2"]);
    assert_eq!(fonds.serve(&[]).get(&original("backup.zip/a.txt")).text(), "plover");
}
