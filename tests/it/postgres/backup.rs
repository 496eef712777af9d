//! Making a backup: while other things go on, again and again, and of a store with faults.

use std::{fs, os::unix::fs::PermissionsExt};

use rustix::process::Signal;
use serde_json::json;

use super::{
    assert_fails, backup_of, file_with, original, read_tree, sample_archive::SampleArchive,
    stopped_at,
};
use crate::support::{Fonds, Process, files_under, sample, write};

const BACKUP: [&str; 3] = ["backup", "backup", "--json"];

fn restored(old: &Fonds) -> Fonds {
    let new = Fonds::new();
    new.ok(&["restore", &backup_of(old)]);
    new
}

#[test]
fn a_backup_is_private_even_in_a_folder_that_was_not() {
    let fonds = Fonds::new();
    SampleArchive::fill(&fonds);
    fs::create_dir(fonds.path("backup")).unwrap();
    fs::set_permissions(fonds.path("backup"), fs::Permissions::from_mode(0o777)).unwrap();
    let result = fonds.run(&BACKUP).json();
    assert_eq!([&result["accessions"], &result["whole"]], [&json!(1), &json!(true)]);
    for entry in walkdir::WalkDir::new(fonds.path("backup")).into_iter().map(Result::unwrap) {
        assert_eq!(
            fs::metadata(entry.path()).unwrap().permissions().mode() & 0o077,
            0,
            "{entry:?}"
        );
    }
}

#[test]
fn a_removal_waits_for_a_backup_and_nothing_else_does() {
    let fonds = Fonds::new();
    let sample = SampleArchive::fill(&fonds);
    let server = fonds.serve(&[]);
    let mut backup = stopped_at(&fonds, &BACKUP, "catalogue-dumped");

    fonds.ok(&["access", "R", "a.png", "closed"]);
    assert_eq!(server.get(&original("a.png")).status, 404);
    let mut removal = Process::start(fonds.command(&["remove", "R"]));
    removal.word_after("waits for a ");
    assert_eq!(server.get("/iiif/manifest/R").status, 404);
    fonds.write("later.png", sample::png(2)).ingest("LATER", &["--publish"]);

    backup.signal(Signal::CONT);
    assert_eq!([backup.wait(), removal.wait()], [Some(0); 2]);
    assert!(read_tree(fonds.path("data/store")).iter().all(|(_, bytes)| bytes != b"closed"));
    sample.assert_is_in(&restored(&fonds));
}

#[test]
fn a_prune_deletes_nothing_that_a_running_backup_needs() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "first").ingest("R", &["--publish", "--copy"]);
    let mut backup = stopped_at(&fonds, &BACKUP, "catalogue-dumped");
    fonds.write("a.txt", "second").ingest("R", &["--publish", "--copy"]);
    let mut prune = Process::start(fonds.command(&["prune", "--keep", "1"]));
    prune.word_after("waits for a ");
    backup.signal(Signal::CONT);
    assert_eq!([backup.wait(), prune.wait()], [Some(0); 2]);
    assert!(read_tree(fonds.path("data/store")).iter().all(|(_, bytes)| bytes != b"first"));

    fs::remove_dir_all(fonds.path("source")).unwrap();
    assert_eq!(restored(&fonds).serve(&[]).get(&original("a.txt")).text(), "first");
    fonds.ok(&BACKUP);
    assert_eq!(restored(&fonds).serve(&[]).get(&original("a.txt")).text(), "second");
}

#[test]
fn a_backup_in_the_middle_of_an_ingest_has_the_version_before_and_the_ingest_can_be_repeated() {
    for failpoint in ["entries-written", "preview-stored", "copies-stored", "version-prepared"] {
        let old = Fonds::new();
        old.write("a.txt", "a").ingest("R", &["--publish", "--copy"]);
        old.ok(&["access", "R", "a.txt", "closed"]);
        old.write("b.png", sample::png(1));
        let source = old.path("source");
        let args = ["ingest", source.to_str().unwrap(), "--ref", "R", "--publish", "--copy"];
        let mut ingest = stopped_at(&old, &args, failpoint);
        old.ok(&BACKUP);
        ingest.signal(Signal::CONT);
        assert_eq!(ingest.wait(), Some(0), "{failpoint}");

        let new = restored(&old);
        assert_eq!(new.report("R").len(), old.report("R").len() - 1, "{failpoint}");
        new.ok(&args);
        fs::remove_dir_all(&source).unwrap();
        new.ok(&["verify", "R"]);
        let server = new.serve(&[]);
        assert_eq!(server.get(&original("b.png")).body, sample::png(1), "{failpoint}");
        assert_eq!(server.get(&original("a.txt")).status, 404, "{failpoint}");
    }
}

#[test]
fn a_backup_says_how_many_originals_are_only_in_their_sources() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a").ingest("R", &["--copy"]);
    assert!(!fonds.ok(&["backup", "backup"]).contains("no copy"));
    fonds.write("b.txt", "b").write("c.txt", "c").ingest("S", &[]);
    assert!(fonds.ok(&["backup", "backup"]).contains("no copy of 2 originals"));
}

#[test]
fn a_repeated_backup_copies_what_is_new_mends_its_own_files_and_forgets_what_was_removed() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "first").write("large", vec![7; 9 << 20]).ingest("R", &["--copy"]);
    assert_eq!(fonds.run(&BACKUP).json()["copied"], 2);
    assert_eq!(fonds.run(&BACKUP).json()["copied"], 0);

    write(file_with(fonds.path("backup"), b"first"), "worse");
    fonds.write("b.txt", "second").ingest("S", &["--copy"]);
    assert_eq!(fonds.run(&BACKUP).json()["copied"], 2);
    restored(&fonds).ok(&["verify", "S"]);

    fonds.ok(&["remove", "S"]);
    assert_eq!(fonds.run(&BACKUP).json()["objects"], 2);
    assert!(read_tree(fonds.path("backup")).iter().all(|(_, bytes)| bytes != b"second"));
}

#[test]
fn a_backup_that_is_killed_is_not_complete_and_leaves_the_one_before_whole() {
    let fonds = Fonds::new();
    let sample = SampleArchive::fill(&fonds);
    let kill_backup = || {
        let mut backup = stopped_at(&fonds, &BACKUP, "objects-copied");
        assert_fails(fonds.run(&BACKUP), "another backup or restore is using");
        backup.signal(Signal::KILL);
        backup.wait();
    };
    kill_backup();
    assert_fails(Fonds::new().run(&["restore", &backup_of(&fonds)]), "no complete backup");

    fonds.ok(&BACKUP);
    fonds.ok(&["remove", "R"]);
    kill_backup();
    sample.assert_is_in(&restored(&fonds));
}

#[test]
fn objects_that_the_store_lacks_are_reported_and_an_earlier_good_one_is_kept() {
    let fonds = Fonds::new();
    let sample = SampleArchive::fill(&fonds);
    fonds.ok(&BACKUP);
    let store = fonds.path("data/store");
    let picture = file_with(&store, &sample::png(1));
    files_under(picture.parent().unwrap()).iter().for_each(|it| fs::remove_file(it).unwrap());
    write(file_with(&store, b"closed"), "rotten");

    let problems = |args: &[&str]| {
        let run = fonds.run(args);
        assert_eq!(run.status, 3, "{run:#?}");
        let result = run.json();
        let line = |it: &serde_json::Value| {
            json!([it["reference"], it["path"], it["kind"], it["kept"]]).to_string()
        };
        let mut lines: Vec<_> = result["problems"].as_array().unwrap().iter().map(line).collect();
        lines.sort();
        (result["whole"].clone(), lines)
    };
    let expected = |kept: bool| {
        let faults = [("a.png", "missing"), ("a.png", "missing"), ("closed.txt", "damaged")];
        (json!(kept), faults.map(|(path, kind)| json!(["R", path, kind, kept]).to_string()).into())
    };
    assert_eq!(problems(&BACKUP), expected(true));
    sample.assert_is_in(&restored(&fonds));

    assert_eq!(problems(&["backup", "fresh", "--json"]), expected(false));
    let new = Fonds::new();
    let run = new.run(&["restore", fonds.path("fresh").to_str().unwrap()]);
    assert!(run.status == 3 && run.stdout.contains("of R: closed.txt"), "{run:#?}");
    assert!(new.ok(&["list"]).contains("published"));
}

#[test]
fn a_wrong_folder_catalogue_or_store_replaces_no_backup() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a").ingest("R", &["--copy"]);
    fonds.ok(&BACKUP);
    let before = read_tree(fonds.path("backup"));

    for place in ["source/backup", "source/new/../backup", "data/store/backup", "data/cache/b"] {
        let run = fonds.run(&["backup", place]);
        assert!(run.status == 2 && run.stderr.contains("lies inside"), "{run:#?}");
    }
    assert_eq!(fs::read_dir(fonds.path("source")).unwrap().count(), 1);
    write(fonds.path("home/notes.txt"), "mine");
    assert_fails(fonds.run(&["backup", "home"]), "holds other files");

    assert_fails(fonds.run(&["backup", "backup", "--store", "unmounted"]), "is not this archive's");
    let other = Fonds::new();
    assert_fails(other.run(&["backup", &backup_of(&fonds)]), "has no catalogue");
    other.ok(&["list"]);
    assert_fails(other.run(&["backup", &backup_of(&fonds)]), "backup of another archive");
    assert_fails(Fonds::private().run(&["backup", &backup_of(&fonds)]), "there is no catalogue in");
    assert_eq!(read_tree(fonds.path("backup")), before);
}

#[test]
fn a_backup_leaves_the_reserve_of_free_space() {
    let mut fonds = Fonds::new();
    fonds.write("a.txt", "a").ingest("R", &["--copy"]);
    fonds.configure("[disk]\nreserve_mb = 1000000000");
    assert_fails(fonds.run(&BACKUP), "No space left");
    assert!(!fonds.path("backup/manifest.json").exists());
}

#[test]
fn a_lost_copy_is_still_reported_after_verify_has_found_it() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "first").ingest("R", &["--copy"]);
    fs::remove_file(file_with(fonds.path("data/store"), b"first")).unwrap();
    assert_eq!(fonds.run(&["verify", "R"]).status, 3);
    let run = fonds.run(&BACKUP);
    assert_eq!((run.status, &run.json()["problems"][0]["path"]), (3, &"a.txt".into()));
    fonds.ok(&["retry", "R"]);
    assert_eq!(fonds.run(&BACKUP).status, 0);
}
