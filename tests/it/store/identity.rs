//! A store that is unmounted, empty or another archive's is refused. The right one is private.

use std::{fs, os::unix::fs::PermissionsExt};

use super::{assert_fails, original, sql, verify};
use crate::support::{Fonds, eventually, files_under, id_of, sample};

fn copied() -> Fonds {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).write("b.txt", "text");
    fonds.ingest("R", &["--copy", "--publish"]);
    fonds
}

fn unmount(fonds: &Fonds) {
    fs::rename(fonds.path("data/store"), fonds.path("share")).unwrap();
    fs::create_dir(fonds.path("data/store")).unwrap();
}

fn mount(fonds: &Fonds) {
    fs::remove_dir_all(fonds.path("data/store")).unwrap();
    fs::rename(fonds.path("share"), fonds.path("data/store")).unwrap();
}

#[test]
fn an_unmounted_store_is_refused_disowns_nothing_and_does_not_stop_a_takedown() {
    let fonds = copied();
    let server = fonds.serve(&[]);
    fs::rename(fonds.path("source"), fonds.path("elsewhere")).unwrap();
    assert_eq!(server.get(&original("b.txt")).text(), "text");
    unmount(&fonds);

    let ingest = ["ingest", "elsewhere", "--ref", "S", "--copy"];
    for command in [&["verify", "R"][..], &["retry", "R"], &["prune"], &["doctor"], &ingest] {
        assert_fails(fonds.run(command), "is not this archive's");
    }
    assert!(files_under(fonds.path("data/store")).is_empty());
    let refusal = server.get(&original("b.txt"));
    assert!(refusal.status == 503 && refusal.text().contains("store"), "{}", refusal.text());
    fonds.ok(&["access", "R", "a.png", "closed"]);
    assert_eq!(server.get(&original("a.png")).status, 404);

    mount(&fonds);
    assert_eq!(server.get(&original("b.txt")).text(), "text");
    assert_eq!(verify(&fonds), (0, 2, vec!["warning ".into()]));
}

#[test]
fn a_store_from_before_markers_is_adopted_only_if_it_has_the_objects() {
    let fonds = copied();
    sql(&fonds, "UPDATE store SET generation = 0");
    fs::remove_file(fonds.path("data/store/fonds-store.json")).unwrap();
    unmount(&fonds);
    for command in [&["verify", "R"][..], &["doctor"]] {
        assert_fails(fonds.run(command), "it has 0 of the 3 objects");
    }
    mount(&fonds);
    assert_eq!(verify(&fonds), (0, 2, vec![]));
    assert!(fonds.path("data/store/fonds-store.json").exists());
}

#[test]
fn the_store_of_another_archive_is_refused_even_by_reset() {
    let (ours, theirs) = (copied(), copied());
    let store = theirs.path("data/store").display().to_string();
    for command in [&["verify", "R"][..], &["remove", "R"], &["store", "reset"], &["doctor"]] {
        let run = ours.run(&[command, &["--store", &store]].concat());
        assert_fails(run, "belongs to another archive");
    }
    assert_eq!(verify(&theirs), (0, 2, vec![]));
}

#[test]
fn after_a_reset_retry_fills_a_new_store_and_the_old_one_is_refused() {
    let fonds = copied();
    assert!(fonds.ok(&["store", "reset"]).contains("already"));
    unmount(&fonds);
    fonds.ok(&["store", "reset"]);
    assert_eq!(fonds.run(&["retry", "R", "--json"]).json()["rendered"], 1);
    assert_eq!(verify(&fonds), (0, 2, vec![]));

    mount(&fonds);
    assert_fails(fonds.run(&["verify", "R"]), "has chosen another");
    fonds.ok(&["store", "reset"]);
    assert_eq!(verify(&fonds), (0, 2, vec![]));
}

#[test]
fn the_store_and_the_cache_are_private_in_folders_that_existed() {
    let fonds = Fonds::new();
    let mode = |name: &str| fonds.path(name).metadata().unwrap().permissions().mode() & 0o777;
    let open_up = |name: &str| {
        fs::create_dir_all(fonds.path(name)).unwrap();
        fs::set_permissions(fonds.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    };
    ["data", "data/store", "data/cache"].into_iter().for_each(open_up);
    assert!(fonds.run(&["doctor"]).stdout.contains("limited  Privacy"));
    fonds.write("a.png", sample::png(1)).ingest("R", &["--copy", "--publish"]);
    assert_eq!(["data", "data/store", "data/cache"].map(mode), [0o755, 0o700, 0o700]);

    open_up("data/store");
    let server = fonds.serve(&[]);
    eventually("the server has closed the store", || (mode("data/store") == 0o700).then_some(()));
    fs::remove_dir_all(fonds.path("data/cache")).unwrap();
    let image = format!("/iiif/image/{}/full/20,/0/default.png", id_of("R", "a.png"));
    assert_eq!(server.get(&image).status, 200);
    assert_eq!(mode("data/cache"), 0o700);
    assert!(fonds.run(&["doctor"]).stdout.contains("ok       Privacy"));
}

#[test]
fn a_removal_without_the_store_says_how_far_it_got_and_is_completed_by_the_next() {
    let fonds = copied();
    unmount(&fonds);
    assert_fails(fonds.run(&["remove", "R"]), "remove it again");
    mount(&fonds);
    assert_eq!(fonds.ok(&["remove", "R"]).trim(), "R is removed");
    assert_eq!(super::stored_bytes(&fonds), 0);
    assert_fails(fonds.run(&["remove", "R"]), "no accession");
}
