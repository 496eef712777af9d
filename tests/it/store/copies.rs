//! The store, and not the catalogue, says whether a file has a copy or a surrogate.

use std::fs;

use super::{copy_of, original, sql, verify};
use crate::support::{Fonds, id_of, objects_in, sample};

fn copied(text: &str) -> Fonds {
    let fonds = Fonds::new();
    fonds.write("a.txt", text).write("b.txt", "other").ingest("R", &["--copy", "--publish"]);
    fonds
}

#[test]
fn a_copying_ingest_and_retry_each_replace_a_copy_that_is_gone_or_damaged() {
    let fonds = copied("right");
    let copy = copy_of(&fonds, "right");
    for command in [&["ingest", "source", "--ref", "R", "--copy"][..], &["retry", "R"]] {
        for damage in [None, Some("wrong"), Some("")] {
            match damage {
                None => fs::remove_file(&copy).unwrap(),
                Some(text) => fs::write(&copy, text).unwrap(),
            }
            fonds.ok(command);
            assert_eq!(fs::read_to_string(&copy).unwrap(), "right", "{command:?} {damage:?}");
        }
    }
    assert_eq!(verify(&fonds), (0, 2, vec![]));
}

#[test]
fn verify_reports_a_lost_copy_until_it_is_back() {
    let fonds = copied("right");
    let copy = copy_of(&fonds, "right");
    fs::rename(&copy, fonds.path("backup")).unwrap();
    for _ in 0..2 {
        assert_eq!(verify(&fonds), (3, 1, vec!["missing a.txt".into()]));
    }
    assert_eq!(sql(&fonds, "SELECT count(*)::text FROM contents WHERE copied"), ["1"]);
    fs::rename(fonds.path("backup"), &copy).unwrap();
    assert_eq!(verify(&fonds), (0, 2, vec![]));
}

#[test]
fn copies_that_the_catalogue_disowned_are_found_again_but_only_if_intact() {
    let fonds = copied("right");
    fs::remove_dir_all(fonds.path("source")).unwrap();
    let disown = || sql(&fonds, "UPDATE contents SET copied = false, copy_modified = NULL");
    for command in ["verify", "retry"] {
        disown();
        fonds.ok(&[command, "R"]);
        assert_eq!(sql(&fonds, "SELECT count(*)::text FROM contents WHERE copied"), ["2"]);
    }
    disown();
    fs::write(copy_of(&fonds, "right"), "wrong").unwrap();
    let server = fonds.serve(&[]);
    assert_eq!(server.get(&original("b.txt")).text(), "other");
    assert_eq!(server.get(&original("a.txt")).status, 503);
}

#[test]
fn a_copy_that_was_overwritten_is_not_served_and_the_source_is_instead() {
    let fonds = copied("right");
    let server = fonds.serve(&[]);
    fs::write(copy_of(&fonds, "right"), "wrong").unwrap();
    fs::remove_file(copy_of(&fonds, "other")).unwrap();
    fonds.write("a.txt", "right").write("b.txt", "other");
    assert_eq!(server.get(&original("a.txt")).text(), "right");
    assert_eq!(server.get(&original("b.txt")).text(), "other");
    fs::remove_file(fonds.path("source/a.txt")).unwrap();
    assert_eq!(server.get(&original("a.txt")).status, 410);
}

#[test]
fn rot_that_keeps_size_and_time_is_found_by_verify_and_then_replaced() {
    let fonds = copied("right");
    let copy = copy_of(&fonds, "right");
    let modified = copy.metadata().unwrap().modified().unwrap();
    fs::write(&copy, "wrong").unwrap();
    fs::File::open(&copy).unwrap().set_modified(modified).unwrap();
    assert_eq!(verify(&fonds), (3, 2, vec!["checksum a.txt".into()]));
    fonds.ok(&["retry", "R"]);
    assert_eq!(verify(&fonds), (0, 2, vec![]));
}

#[test]
fn retry_takes_a_lost_copy_from_a_duplicate_and_names_one_that_nothing_can_replace() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "twin").write("b.txt", "twin").write("c.txt", "alone");
    fonds.ingest("R", &["--copy"]);
    for (name, text) in [("a.txt", "twin"), ("c.txt", "alone")] {
        fs::remove_file(fonds.path("source").join(name)).unwrap();
        fs::remove_file(copy_of(&fonds, text)).unwrap();
    }
    let problems = fonds.run(&["retry", "R", "--json"]).json()["problems"].take();
    assert_eq!((problems.as_array().unwrap().len(), &problems[0]["path"]), (1, &"c.txt".into()));
    assert!(copy_of(&fonds, "twin").exists());
}

#[test]
fn verify_and_retry_each_make_a_lost_surrogate_again() {
    let fonds = Fonds::new();
    let sound = fonds.path("source/a.aiff");
    fonds.write("b.png", sample::png(1));
    let mut ffmpeg = std::process::Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", "sine=d=0.2"]).arg(sound);
    assert!(ffmpeg.status().unwrap().success());
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let url = format!("/files/{}/media/a.mp3", id_of("R", "a.aiff"));
    let objects = objects_in(fonds.path("data/store"));
    let surrogate = objects.iter().find(|it| it.extension().is_some_and(|it| it == "mp3")).unwrap();
    for command in ["verify", "retry"] {
        fs::remove_file(surrogate).unwrap();
        assert_eq!(server.get(&url).status, 410);
        fonds.ok(&[command, "R"]);
        assert_eq!(server.get(&url).status, 200, "{command}");
    }
    assert_eq!(objects_in(fonds.path("data/store")), objects);

    fs::remove_file(surrogate).unwrap();
    fs::remove_file(fonds.path("source/a.aiff")).unwrap();
    assert_eq!(verify(&fonds).2, ["missing a.aiff", "preview a.aiff"]);
}

#[test]
fn an_ingest_of_unchanged_bytes_moves_them_to_the_current_recipe() {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).ingest("R", &["--publish"]);
    let recipe = || sql(&fonds, "SELECT recipe FROM entries WHERE recipe IS NOT NULL");
    let current = recipe();
    // As an earlier release left it.
    sql(
        &fonds,
        "UPDATE entries SET recipe = 'picture-0' WHERE recipe IS NOT NULL;
         UPDATE derivatives SET recipe = 'picture-0';
         UPDATE versions SET surface = sha256('earlier')",
    );
    let thumbnail = objects_in(fonds.path("data/store")).remove(0);
    fs::rename(&thumbnail, thumbnail.with_file_name("picture-0.thumbnail.jpg")).unwrap();
    assert_eq!(fonds.run(&["prune", "--json"]).json()["objects"], 0);

    assert_eq!(fonds.ingest("R", &[])["version"], 1);
    assert_eq!(recipe(), current);
    assert_eq!(fonds.run(&["prune", "--dry-run", "--json"]).json()["objects"], 1);
    assert_eq!(fonds.run(&["prune", "--json"]).json()["objects"], 1);
    assert_eq!(objects_in(fonds.path("data/store")), [thumbnail]);
    assert_eq!(sql(&fonds, "SELECT recipe FROM derivatives"), current);
}
