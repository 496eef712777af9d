//! Ingesting the same reference again.

use std::{fs, process::Command};

use super::{counts, original};
use crate::support::{Fonds, Run, objects_in, sample};

const CHANGES: [&str; 4] = ["version", "added", "changed", "removed"];

#[test]
fn the_same_folder_gives_the_same_manifest_again_and_in_a_new_database() {
    let fonds = Fonds::new();
    fonds.write("box/a.txt", "a").write("b.png", sample::png(1));
    assert_eq!(counts(&fonds.ingest("R", &["--label", "Papers"]), CHANGES), [1, 2, 0, 0]);
    let manifest = fonds.ok(&["manifest", "R"]);
    assert!(manifest.contains("Papers"));

    let again = fonds.ingest("R", &["--publish"]);
    assert_eq!((counts(&again, CHANGES), &again["published"]), ([1, 0, 0, 0], &true.into()));
    assert_eq!(fonds.ok(&["manifest", "R"]), manifest);

    let elsewhere = Fonds::new();
    elsewhere.ok(&[
        "ingest",
        fonds.path("source").to_str().unwrap(),
        "--ref",
        "R",
        "--label",
        "Papers",
    ]);
    assert_eq!(elsewhere.ok(&["manifest", "R"]), manifest);
}

#[test]
fn the_public_keeps_its_version_until_the_next_is_published() {
    let fonds = Fonds::new();
    fonds.write("kept.txt", "kept").write("edited.txt", "before").write("gone.txt", "gone");
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let before = server.get("/iiif/manifest/R").text();

    fonds.write("edited.txt", "later").write("new.txt", "new").write("newer.txt", "newer");
    fs::remove_file(fonds.path("source/gone.txt")).unwrap();
    let result = fonds.ingest("R", &[]);
    assert_eq!((counts(&result, CHANGES), &result["published"]), ([2, 2, 1, 1], &false.into()));
    assert_eq!(server.get("/iiif/manifest/R").text(), before);
    let statuses = || {
        ["kept.txt", "edited.txt", "gone.txt", "new.txt"]
            .map(|path| server.get(&original(path)).status)
    };
    assert_eq!(statuses(), [200, 409, 410, 404]);

    fonds.ok(&["publish", "R"]);
    assert_eq!(statuses(), [200, 200, 404, 200]);
    fonds.ok(&["withdraw", "R"]);
    assert_eq!((statuses(), server.get("/iiif/manifest/R").status), ([404; 4], 404));
}

#[test]
fn of_ten_thousand_files_only_those_that_changed_are_opened() {
    let fonds = Fonds::new();
    for n in 0..10_000 {
        fonds.write(format!("{}/{n}.unread", n / 100), [0, 1, 2, 3]);
    }
    fonds.ingest("R", &[]);
    let opened = || {
        let mut strace = Command::new("strace");
        strace.args(["-f", "--seccomp-bpf", "-e", "trace=open,openat,openat2", "-o", "trace"]);
        strace.args([env!("CARGO_BIN_EXE_fonds"), "ingest", "source", "--ref", "R"]);
        fonds.set_environment(strace.current_dir(fonds.path("")));
        assert_eq!(Run::of(&mut strace).status, 0);
        let trace = fs::read_to_string(fonds.path("trace")).unwrap();
        let names = trace.lines().filter_map(|line| line.split('"').nth(1));
        let names: Vec<String> =
            names.filter(|name| name.ends_with(".unread")).map(Into::into).collect();
        names
    };
    assert_eq!(opened(), [""; 0]);
    fonds.write("7/777.unread", [0, 1, 2, 4]);
    assert_eq!(opened(), ["777.unread"]);
    fonds.write("7/777.unread", "A small text is hashed, indexed and screened from one read.");
    assert_eq!(opened(), ["777.unread"]);
    let report = fonds.report("R");
    assert_eq!(report.iter().filter(|row| row["preview"] == "content").count(), 1);
}

#[test]
fn an_edit_that_keeps_the_size_and_the_modified_time_is_found() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "one").ingest("R", &[]);
    let modified = fs::metadata(fonds.path("source/a.txt")).unwrap().modified().unwrap();
    fonds.write("a.txt", "two");
    fs::File::open(fonds.path("source/a.txt")).unwrap().set_modified(modified).unwrap();
    assert_eq!(counts(&fonds.ingest("R", &[]), CHANGES), [2, 0, 1, 0]);
}

#[test]
fn moved_and_duplicate_content_is_not_rendered_again() {
    let fonds = Fonds::new();
    fonds.write("a.png", sample::png(1)).ingest("R", &[]);
    let stored = || -> Vec<_> {
        objects_in(fonds.path("data/store"))
            .iter()
            .map(|file| file.metadata().unwrap().modified().unwrap())
            .collect()
    };
    let before = stored();
    fs::rename(fonds.path("source/a.png"), fonds.path("source/b.png")).unwrap();
    fonds.write("copy.png", sample::png(1)).ingest("R", &[]);
    fonds.ingest("Other", &[]);
    assert_eq!((stored(), before.len()), (before, 1));
    assert_eq!(fonds.row("Other", "copy.png")["preview"], "content");
}

#[test]
fn an_empty_or_missing_source_replaces_nothing_unless_asked() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a").ingest("R", &["--publish"]);
    fs::remove_dir_all(fonds.path("source")).unwrap();
    let attempt = || fonds.run(&["ingest", "source", "--ref", "R", "--publish"]);
    assert_eq!(attempt().status, 1);
    fonds.write(".DS_Store", "x");
    let refused = attempt();
    assert!(refused.status == 1 && refused.stderr.contains("--allow-empty"), "{refused:?}");
    assert_eq!(fonds.report("R")[0]["path"], "a.txt");
    assert_eq!(counts(&fonds.ingest("R", &["--allow-empty"]), CHANGES), [2, 0, 0, 1]);
}

#[test]
fn a_source_can_move_with_or_without_a_change() {
    let fonds = Fonds::new();
    fonds.write("a.txt", "a").ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    assert!(
        Command::new("cp")
            .args(["-a", "source", "second"])
            .current_dir(fonds.path(""))
            .status()
            .unwrap()
            .success()
    );
    fs::remove_dir_all(fonds.path("source")).unwrap();
    assert_eq!(server.get(&original("a.txt")).status, 503);

    let ingest = |dir| counts(&fonds.run(&["ingest", dir, "--ref", "R", "--json"]).json(), CHANGES);
    assert_eq!(
        (ingest("second"), server.get(&original("a.txt")).text()),
        ([1, 0, 0, 0], "a".into())
    );
    fs::rename(fonds.path("second"), fonds.path("third")).unwrap();
    fs::write(fonds.path("third/b.txt"), "b").unwrap();
    assert_eq!(
        (ingest("third"), server.get(&original("a.txt")).text()),
        ([2, 1, 0, 0], "a".into())
    );
}

#[test]
fn ingests_of_one_reference_take_turns() {
    let fonds = Fonds::new();
    for n in 0..50 {
        fonds.write(format!("{n}.txt"), n.to_string());
    }
    let mut results = std::thread::scope(|threads| {
        let runs =
            [(); 3].map(|()| threads.spawn(|| counts(&fonds.ingest("R", &["--publish"]), CHANGES)));
        runs.map(|run| run.join().unwrap())
    });
    results.sort();
    assert_eq!(results, [[1, 0, 0, 0], [1, 0, 0, 0], [1, 50, 0, 0]]);
}
