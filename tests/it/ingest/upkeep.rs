//! `verify`, `retry` and `identify`.

use std::fs;

use super::{counts, problems};
use crate::support::{Fonds, id_of, objects_in, sample};

#[test]
fn verify_names_what_changed_vanished_or_appeared() {
    let fonds = Fonds::new();
    fonds
        .write("same.txt", "same")
        .write("edited.txt", "one")
        .write("gone.txt", "gone")
        .ingest("R", &[]);
    assert!(fonds.ok(&["verify", "R"]).contains("3 files"));
    fonds.write("edited.txt", "two").write("new.txt", "new");
    fs::remove_file(fonds.path("source/gone.txt")).unwrap();
    let run = fonds.run(&["verify", "R", "--json"]);
    assert_eq!(run.status, 3);
    assert_eq!(problems(&run.json()), ["changed edited.txt", "missing gone.txt", "added new.txt"]);
}

#[test]
fn verify_finds_a_damaged_copy_and_the_next_copying_ingest_mends_it() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "right").ingest("R", &["--copy"]);
    fs::write(&objects_in(fonds.path("data/store"))[0], "wrong").unwrap();
    let run = fonds.run(&["verify", "R", "--json"]);
    assert_eq!((run.status, problems(&run.json())), (3, vec!["checksum a.txt".to_owned()]));
    fonds.ingest("R", &["--copy"]);
    assert_eq!(counts(&fonds.run(&["verify", "R", "--json"]).json(), ["copies"]), [1]);
    fonds.ok(&["verify", "R"]);
}

#[test]
fn what_was_not_installed_at_ingest_is_made_up_for_without_a_new_version() {
    let mut fonds = Fonds::new();
    fonds.env.push(("FONDS_PARTS_DIR".into(), fonds.path("no parts").display().to_string()));
    fonds.write("a.pdf", sample::pdf("Hello")).ingest("R", &["--publish"]);
    let row = fonds.row("R", "a.pdf");
    assert!(
        row["puid"].is_null()
            && row["preview_problem"].as_str().unwrap().starts_with("not installed"),
        "{row}"
    );

    fonds.env.clear();
    let server = fonds.serve(&[]);
    let before = server.get("/iiif/manifest/R").text();
    let retried = fonds.run(&["retry", "R", "--json"]).json();
    assert_eq!((counts(&retried, ["rendered"]), problems(&retried)), ([1], vec![]));
    assert_eq!(fonds.row("R", "a.pdf")["preview"], "content");
    assert_ne!(server.get("/iiif/manifest/R").text(), before);

    assert_eq!(
        counts(&fonds.run(&["identify", "R", "--json"]).json(), ["identified", "rendered"]),
        [1, 0]
    );
    assert_eq!(fonds.row("R", "a.pdf")["puid"], "fmt/18");
    assert_eq!(counts(&fonds.ingest("R", &[]), ["version"]), [1]);
}

#[test]
fn retry_makes_again_what_the_store_has_lost() {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).ingest("R", &["--publish"]);
    fs::remove_file(&objects_in(fonds.path("data/store"))[0]).unwrap();
    fonds.ok(&["retry", "R"]);
    assert_eq!(objects_in(fonds.path("data/store")).len(), 1);
    assert_eq!(
        fonds
            .serve(&[])
            .get(&format!("/iiif/image/{}/full/48,32/0/default.jpg", id_of("R", "a.png")))
            .status,
        200
    );
}
