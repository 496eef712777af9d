//! `fonds prune`. The model in `publishing` also plays its random histories with it.

use std::fs;

use rustix::process::Signal;
use serde_json::{Value, json};

use super::{assert_fails, copy_of, original, resume, sql, stopped_at, stored_bytes, verify};
use crate::support::{Fonds, objects_in, sample};

/// Four versions of a text and a picture, of which the second is published.
fn four_versions() -> Fonds {
    let fonds = Fonds::new();
    fonds.write("same.txt", "same");
    for number in 1..=4 {
        fonds.write("a.txt", format!("text {number}")).write("b.png", sample::png(number));
        fonds.ingest("R", if number == 2 { &["--copy", "--publish"] } else { &["--copy"] });
    }
    fonds
}

fn prune(fonds: &Fonds, flags: &[&str]) -> Value {
    serde_json::from_str(&fonds.ok(&[&["prune", "--json"], flags].concat())).unwrap()
}

fn versions(fonds: &Fonds) -> Vec<i64> {
    let versions = fonds.run(&["versions", "R", "--json"]).json();
    versions.as_array().unwrap().iter().map(|it| it["version"].as_i64().unwrap()).collect()
}

fn rename(fonds: &Fonds, from: &str, to: &str) {
    fs::rename(fonds.path("source").join(from), fonds.path("source").join(to)).unwrap();
}

#[test]
fn it_frees_what_the_dry_run_said_and_keeps_the_published_and_the_newest_version() {
    let fonds = four_versions();
    fonds.write("../other/kept.txt", "text 3").ok(&["ingest", "other", "--ref", "S"]);
    let server = fonds.serve(&[]);
    let manifest = server.get("/iiif/manifest/R").text();
    let before = stored_bytes(&fonds);
    assert_eq!(
        prune(&fonds, &["--keep", "2", "--dry-run"])["accessions"][0]["versions"],
        json!([1])
    );
    let mut planned = prune(&fonds, &["--dry-run"]);
    assert_eq!((stored_bytes(&fonds), versions(&fonds)), (before, vec![4, 3, 2, 1]));

    let done = prune(&fonds, &[]);
    planned["dry_run"] = false.into();
    assert_eq!(done, planned);
    let expected = json!({
        "dry_run": false, "accessions": [{"reference": "R", "versions": [1, 3]}], "versions": 2,
        "contents": 3, "objects": 5, "bytes": before - stored_bytes(&fonds),
    });
    assert_eq!(done, expected);
    assert!(!copy_of(&fonds, "text 1").exists() && copy_of(&fonds, "text 3").exists());
    assert_eq!(sql(&fonds, "SELECT count(*)::text FROM texts WHERE body = 'text 1'"), ["0"]);
    assert_eq!(sql(&fonds, "SELECT count(*)::text FROM entries WHERE path = 'same.txt'"), ["2"]);
    assert_eq!(server.get("/iiif/manifest/R").text(), manifest);
    assert_eq!(server.get(&original("a.txt")).text(), "text 2");
    assert_eq!((verify(&fonds), versions(&fonds)), ((0, 3, vec![]), vec![4, 2]));
    assert!(fonds.ok(&["events", "R"]).contains("prune: success (versions removed: 1, 3)"));
    assert!(!fonds.ok(&["versions", "R", "--to", "4"]).contains("same.txt"));
    assert_fails(fonds.run(&["publish", "R", "--version", "1"]), "removed by `fonds prune`");
    assert!(fonds.ok(&["prune"]).starts_with("Removed 0 versions"));

    fonds.write("a.txt", "text 1");
    assert_eq!(fonds.ingest("R", &["--copy"])["version"], 5);
    assert_eq!(verify(&fonds), (0, 3, vec![]));
    assert_fails(fonds.run(&["prune", "Q"]), "no accession");
    assert_eq!(fonds.run(&["prune", "--keep", "0"]).status, 2);
}

#[test]
fn the_newest_whole_version_stays() {
    let fonds = four_versions();
    sql(&fonds, "UPDATE versions SET whole = false WHERE number = 4");
    prune(&fonds, &["R"]);
    assert_eq!(versions(&fonds), [4, 3, 2]);
}

#[test]
fn bytes_that_were_closed_in_a_pruned_version_stay_known_as_closed() {
    let fonds = Fonds::new();
    fonds.write("secret.txt", "the secret").write("open.txt", "open").ingest("R", &["--copy"]);
    fonds.ok(&["access", "R", "secret.txt", "closed"]);
    fonds.write("open.txt", "edited").ingest("R", &[]);
    fs::remove_file(fonds.path("source/secret.txt")).unwrap();
    fonds.ingest("R", &["--publish"]);
    let log = fonds.ok(&["decisions", "log", "R"]);
    assert_eq!(prune(&fonds, &[])["versions"], 2);
    assert!(!copy_of(&fonds, "the secret").exists());
    assert_eq!(fonds.ok(&["decisions", "log", "R"]), log);

    fonds.write("../other/leak.txt", "the secret");
    let run = fonds.run(&["ingest", "other", "--ref", "S", "--publish"]);
    assert!(run.status == 3 && format!("{run:?}").contains("same bytes as secret.txt"), "{run:?}");
    fonds.write("back.txt", "the secret").ingest("R", &[]);
    assert_eq!(fonds.row("R", "back.txt")["access"], "closed");
}

#[test]
fn opening_a_redacted_draft_that_is_then_pruned_does_not_open_the_published_file() {
    let fonds = Fonds::new();
    fonds
        .write("box/a.txt", "with names")
        .write("b.txt", "1")
        .ingest("R", &["--copy", "--publish"]);
    fonds.ok(&["access", "R", "box", "closed"]);
    fonds.write("box/a.txt", "redacted").ingest("R", &[]);
    fonds.ok(&["access", "R", "box", "open"]);
    fonds.write("b.txt", "2").ingest("R", &[]);
    assert_eq!(prune(&fonds, &[])["versions"], 1);
    assert_eq!(fonds.serve(&[]).get(&original("box/a.txt")).status, 404);
}

#[test]
fn an_address_from_a_pruned_version_still_redirects() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a").write("b.txt", "1").ingest("R", &["--publish"]);
    fonds.write("b.txt", "2").ingest("R", &[]);
    rename(&fonds, "a.txt", "z.txt");
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let before = server.get(&original("a.txt"));
    assert_eq!(prune(&fonds, &[])["versions"], 2);
    let after = server.get(&original("a.txt"));
    assert_eq!((after.status / 100, after.header("location")), (3, before.header("location")));
}

#[test]
fn a_version_that_is_published_meanwhile_is_not_pruned() {
    let fonds = four_versions();
    let pruning = stopped_at(&fonds, &["prune"], "prune-planned");
    fonds.ok(&["publish", "R", "--version", "1"]);
    resume(pruning);
    assert_eq!(versions(&fonds), [4, 2, 1]);
    assert_eq!(fonds.serve(&[]).get(&original("a.txt")).text(), "text 1");
}

#[test]
fn a_killed_prune_is_completed_by_the_next_which_also_clears_a_killed_ingest() {
    for failpoint in ["versions-pruned", "sweep-batch-chosen"] {
        let fonds = four_versions();
        for (args, failpoint) in [
            (&["prune"][..], failpoint),
            (&["ingest", "other", "--ref", "S", "--copy"], "copies-stored"),
        ] {
            fonds.write("../other/new.txt", "never committed");
            stopped_at(&fonds, args, failpoint).signal(Signal::KILL);
        }
        let planned = prune(&fonds, &["--dry-run"]);
        assert_eq!(prune(&fonds, &[])["bytes"], planned["bytes"]);
        assert_eq!(objects_in(fonds.path("data/store")).len(), 1 + 2 * 3);
        assert_eq!(verify(&fonds), (0, 3, vec![]));
    }
}

#[test]
fn an_ingest_of_bytes_that_are_being_pruned_loses_nothing_whichever_comes_first() {
    let ingest = ["ingest", "other", "--ref", "S", "--copy"];
    for prune_is_first in [true, false] {
        let fonds = four_versions();
        fonds.write("../other/old.png", sample::png(1));
        if prune_is_first {
            let pruning = stopped_at(&fonds, &["prune", "R"], "sweep-batch-chosen");
            let mut ingesting = stopped_at(&fonds, &ingest, "entries-written");
            ingesting.signal(Signal::CONT);
            resume(pruning);
            resume(ingesting);
        } else {
            let ingesting = stopped_at(&fonds, &ingest, "version-prepared");
            assert_eq!(prune(&fonds, &["R"])["contents"], 3);
            resume(ingesting);
        }
        let report = fonds.run(&["verify", "S", "--json"]).json();
        assert_eq!((&report["copies"], &report["problems"]), (&json!(1), &json!([])));
    }
}
