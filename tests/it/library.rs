//! The library's interface, through the example that embeds it.

use std::{path::Path, process::Command};

use crate::support::{Fonds, Run, files_under, sample};

fn embed(fonds: &Fonds, closed_paths: &[&str]) -> Run {
    let example = Path::new(env!("CARGO_BIN_EXE_fonds")).with_file_name("examples/embed");
    assert!(example.is_file(), "build it first: cargo build --example embed");
    let mut command = Command::new(example);
    fonds.set_environment(&mut command);
    command.envs(fonds.database.iter().map(|database| ("DATABASE_URL", database.url())));
    command.args(["data", "source", "site"].map(|name| fonds.path(name))).args(closed_paths);
    Run::of(&mut command)
}

fn site_holds(fonds: &Fonds, text: &str) -> bool {
    let holds = |path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).contains(text);
    files_under(fonds.path("site")).into_iter().any(holds)
}

#[test]
fn a_program_ingests_decides_publishes_and_exports() {
    let fonds = Fonds::new();
    fonds.write("picture.png", sample::png(1)).write("open.txt", "bittern");
    fonds.write("medical/notes.txt", "quillwort");

    let run = embed(&fonds, &["medical"]);
    assert_eq!(run.status, 0, "{run:?}");
    assert!(run.stdout.starts_with("version 1 has 3 files\nwrote "), "{run:?}");
    assert!(site_holds(&fonds, "bittern") && site_holds(&fonds, "An example"));
    assert!(!site_holds(&fonds, "quillwort") && !site_holds(&fonds, "medical"));

    // The picture was rendered by a child process, which is the example's own executable.
    let report = fonds.ok(&["report", "EXAMPLE/1", "--format", "json"]);
    let rows: Vec<serde_json::Value> = serde_json::from_str(&report).unwrap();
    let picture = rows.iter().find(|row| row["path"] == "picture.png").unwrap();
    assert_eq!(picture["preview"], "content", "{picture}");
    assert!(fonds.ok(&["events", "EXAMPLE/1"]).contains("embed example"));
}

#[test]
fn the_gate_stops_a_program_as_it_does_a_person() {
    let fonds = Fonds::new();
    fonds.write("medical/notes.txt", "quillwort").write("copy.txt", "quillwort");

    let run = embed(&fonds, &["medical"]);
    assert!(run.status == 0 && run.stdout.contains("not published: copy.txt"), "{run:?}");
    assert!(!fonds.path("site").exists());

    assert_eq!(embed(&fonds, &["copy.txt"]).status, 0);
    assert!(site_holds(&fonds, "EXAMPLE/1") && !site_holds(&fonds, "quillwort"));
}

#[test]
fn a_wrong_path_is_an_error_and_nothing_is_published() {
    let fonds = Fonds::new();
    fonds.write("medical/notes.txt", "quillwort");

    let run = embed(&fonds, &["medicl"]);
    assert!(run.status == 1 && run.stderr.contains("holds nothing at"), "{run:?}");
    assert!(!fonds.path("site").exists());
}
