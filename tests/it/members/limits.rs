//! Past a limit, a container says so, keeps what was read, and is not called screened.

use super::{rows, zip};
use crate::{
    formats::fixtures::{run, zipped},
    support::{Fonds, files_under, write},
};

#[track_caller]
fn assert_refused(fonds: &Fonds, path: &str, words: &str) {
    let row = &rows(fonds)[path];
    assert!(row["unread"].to_string().contains(words), "{row:#}");
    assert_ne!(row["screened"], "full", "{row:#}");
}

#[test]
fn containers_below_the_depth_stay_shut_until_it_is_raised() {
    let mut fonds = Fonds::new();
    fonds.configure("[unpack]\ndepth = 2");
    let inner = zipped(&[("c.zip", &zip(&[("d.txt", "plover")]))]);
    fonds.write("a.zip", zipped(&[("b.zip", &inner)])).ingest("R", &[]);
    assert_refused(&fonds, "a.zip/b.zip/c.zip", "more than 2 deep (unpack.depth)");
    assert_ne!(rows(&fonds)["a.zip"]["screened"], "full");

    fonds.configure("");
    assert_eq!(fonds.ingest("R", &[])["members"], 3);
    assert!(rows(&fonds).values().all(|row| row["screened"] == "full" || row["sha256"].is_null()));
}

#[test]
fn the_count_holds_for_all_levels_of_one_file_together() {
    let mut fonds = Fonds::new();
    fonds.configure("[unpack]\nmembers = 6");
    let three = |top: &str| zip(&[("1", top), ("2", top), ("3", top)]);
    let names = Vec::from_iter((0..9).map(|number| number.to_string()));
    fonds.write("flat.zip", zip(&Vec::from_iter(names.iter().map(|it| (&**it, &**it)))));
    fonds.write("nested.zip", zipped(&[("a.zip", &three("a")), ("b.zip", &three("b"))]));
    fonds.write("small.zip", three("c")).ingest("R", &[]);

    assert_refused(&fonds, "flat.zip", "more than 6 files and folders (unpack.members)");
    assert_refused(&fonds, "nested.zip/b.zip", "(unpack.members)");
    let rows = rows(&fonds);
    let count = |top: &str| rows.keys().filter(|path| path.starts_with(top)).count();
    assert_eq!([count("flat.zip/"), count("nested.zip/"), count("small.zip/")], [6, 5, 3]);
    assert_eq!(rows["small.zip"]["screened"], "full");
}

#[test]
fn a_file_that_swells_is_stopped_at_the_ratio_and_leaves_nothing_in_the_store() {
    let mut fonds = Fonds::new();
    fonds.configure("[unpack]\nratio = 2");
    write(fonds.path("work/a.txt"), "plover");
    std::fs::File::create(fonds.path("work/z.bin")).unwrap().set_len(300_000_000).unwrap();
    fonds.write("note.txt", "note");
    run(&fonds.path("work"), "tar -czf ../source/swollen.tgz a.txt z.bin");
    fonds.ingest("R", &[]);

    assert_refused(&fonds, "swollen.tgz", "(unpack.ratio)");
    assert_eq!(rows(&fonds)["swollen.tgz/a.txt"]["screened"], "full");
    let sizes = files_under(fonds.path("data")).into_iter().map(|it| it.metadata().unwrap().len());
    assert!(sizes.sum::<u64>() < 10_000_000);
}

#[test]
fn no_name_leads_outside_and_every_member_has_its_own() {
    let fonds = Fonds::new();
    let names = ["../../up.txt", "/root.txt", "a/./b.txt", "a//b.txt", "nul\0.txt"];
    fonds.write("x.zip", zip(&names.map(|name| (name, name)))).ingest("R", &["--publish"]);
    let files = rows(&fonds).into_iter().filter(|(_, row)| row["sha256"].is_string());
    assert_eq!(
        Vec::from_iter(files.map(|(path, _)| path)),
        [
            "x.zip",
            "x.zip/%2E%2E/%2E%2E/up.txt",
            "x.zip/a/b (2).txt",
            "x.zip/a/b.txt",
            "x.zip/nul%00.txt",
            "x.zip/root.txt"
        ]
    );
    fonds.ok(&["export", "R", "deep/out", "--base-url", "https://example.org"]);
    let written = files_under(fonds.path("")).into_iter().filter(|it| it.ends_with("up.txt"));
    let written: Vec<_> = written.collect();
    assert!(
        matches!(&written[..], [one] if one.starts_with(fonds.path("deep/out/files"))),
        "{written:?}"
    );
}
