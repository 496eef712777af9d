//! Closures of members hold when the source changes, and copies inside containers are caught.

use std::fs;

use chrono::{Days, Utc};

use super::{rows, statuses, zip};
use crate::{
    formats::fixtures::zipped,
    support::{Fonds, eventually, id_of},
};

const MEMBERS: [(&str, &str); 2] = [("letter.txt", "plover"), ("poem.txt", "dunlin")];

fn with_closed_letter() -> Fonds {
    let fonds = Fonds::new();
    fonds.write("backup.zip", zip(&MEMBERS)).ingest("R", &[]);
    fonds.ok(&["access", "R", "backup.zip/letter.txt", "closed"]);
    fonds.ok(&["publish", "R"]);
    fonds
}

#[test]
fn a_closure_follows_its_container_when_that_is_renamed_and_when_it_is_extracted() {
    let fonds = with_closed_letter();
    let server = fonds.serve(&[]);
    fs::rename(fonds.path("source/backup.zip"), fonds.path("source/old.zip")).unwrap();
    fonds.ingest("R", &["--publish"]);
    assert_eq!(
        statuses(&server, ["old.zip", "old.zip/letter.txt", "old.zip/poem.txt"]),
        [404, 404, 200]
    );

    fs::remove_file(fonds.path("source/old.zip")).unwrap();
    MEMBERS.iter().for_each(|(name, text)| _ = fonds.write(format!("old/{name}"), text));
    fonds.ingest("R", &["--publish"]);
    assert_eq!(statuses(&server, ["old/letter.txt", "old/poem.txt"]), [404, 200]);
}

#[test]
fn a_container_that_is_no_longer_unpacked_stays_withheld() {
    let fonds = with_closed_letter();
    let server = fonds.serve(&[]);
    fonds.ingest("R", &["--no-unpack", "--publish"]);
    assert_eq!(statuses(&server, ["backup.zip"]), [404]);
    let id = rows(&fonds)["backup.zip"]["id"].as_str().unwrap().to_owned();
    assert_eq!(server.get(&format!("/files/{id}/text/x")).status, 404);
    assert!(!server.get("/iiif/search/R?q=letter").text().contains("letter.txt"));

    // Nor does a new name open it.
    fs::rename(fonds.path("source/backup.zip"), fonds.path("source/old.zip")).unwrap();
    fonds.run(&["ingest", "source", "--ref", "R", "--no-unpack", "--publish"]);
    assert_eq!(statuses(&server, ["old.zip"]), [404]);
    fonds.ingest("R", &["--publish"]);
    assert_eq!(statuses(&server, ["old.zip/letter.txt", "old.zip/poem.txt"]), [404, 200]);
}

#[test]
fn a_container_opens_once_its_closed_member_is_gone() {
    let fonds = with_closed_letter();
    let server = fonds.serve(&[]);
    fonds.write("backup.zip", zip(&MEMBERS[1..])).ingest("R", &["--publish"]);
    assert_eq!(statuses(&server, ["backup.zip"]), [200]);
}

#[test]
fn the_gate_stops_a_copy_of_a_closed_file_deep_in_a_new_container() {
    let fonds = with_closed_letter();
    let server = fonds.serve(&[]);
    fonds.write("new.zip", zipped(&[("inner.zip", &zip(&[("copy.txt", "plover")]))]));
    let run = fonds.run(&["ingest", "source", "--ref", "R", "--publish", "--json"]);
    assert_eq!(run.status, 3, "{run:?}");
    assert!(run.json()["problems"].to_string().contains("new.zip/inner.zip/copy.txt"), "{run:?}");
    assert_eq!(statuses(&server, ["new.zip"]), [404]);
}

#[test]
fn closing_a_file_tells_of_its_published_copy_inside_a_container() {
    let fonds = Fonds::new();
    fonds.write("letter.txt", "plover").write("backup.zip", zip(&MEMBERS));
    fonds.ingest("R", &["--publish"]);
    let run = fonds.run(&["access", "R", "letter.txt", "closed"]);
    assert!(format!("{}{}", run.stdout, run.stderr).contains("backup.zip/letter.txt"), "{run:?}");
}

#[test]
fn a_transfers_tables_describe_and_close_members() {
    let fonds = Fonds::new();
    fonds.write("objects/a.zip", zipped(&[("in/b.zip", &zip(&MEMBERS))]));
    fonds.write(
        "metadata/metadata.csv",
        "filename,dc.title\nobjects/a.zip/in/b.zip/poem.txt,Tide\n",
    );
    let close = |name: &str, flags: &[&str]| {
        fonds.write(
            "metadata/rights.csv",
            format!("filename,access\nobjects/a.zip/in/b.zip/{name},closed\n"),
        );
        fonds.run(&[&["ingest", "source", "--ref", "R", "--publish"], flags].concat()).status
    };
    assert_eq!([close("other.txt", &[]), close("letter.txt", &["--no-unpack"])], [3, 3]);
    assert_eq!(close("letter.txt", &[]), 0);
    let server = fonds.serve(&[]);
    let [letter, poem] = MEMBERS.map(|(name, _)| format!("a.zip/in/b.zip/{name}"));
    assert_eq!(statuses(&server, ["a.zip", &letter, &poem]), [404, 404, 200]);
    let canvas = server.json(&format!("/iiif/canvas/{}", id_of("R", &poem)));
    assert_eq!(canvas["label"]["none"][0], "Tide");
}

#[test]
fn a_closure_holds_when_members_with_one_name_are_edited_and_numbered_anew() {
    let tar = |texts: &[&str]| {
        let mut tar = tar::Builder::new(Vec::new());
        for text in texts {
            let mut header = tar::Header::new_gnu();
            header.set_size(text.len() as u64);
            tar.append_data(&mut header, "a.txt", text.as_bytes()).unwrap();
        }
        tar.into_inner().unwrap()
    };
    let [first, second] = ["b.tar/a.txt", "b.tar/a (2).txt"];
    for (before, closed, after, now_at) in [
        (&["dunlin", "plover"][..], second, &["plover, edited"][..], first),
        (&["plover"], first, &["knot", "plover, edited"], second),
    ] {
        let fonds = Fonds::new();
        fonds.write("b.tar", tar(before)).ingest("R", &[]);
        fonds.ok(&["access", "R", closed, "closed"]);
        fonds.write("b.tar", tar(after)).ingest("R", &["--publish"]);
        assert_eq!(rows(&fonds)[now_at]["access"], "closed");
        assert_eq!(statuses(&fonds.serve(&[]), ["b.tar", now_at]), [404, 404]);
    }
}

#[test]
fn a_container_opens_when_the_end_date_of_its_closed_member_passes() {
    let fonds = Fonds::new();
    fonds.write("a.zip", zipped(&[("b.zip", &zip(&MEMBERS))])).ingest("R", &["--publish"]);
    let last_day = (Utc::now().date_naive() + Days::new(10)).to_string();
    let paths = ["a.zip", "a.zip/b.zip", "a.zip/b.zip/letter.txt"];
    fonds.ok(&["access", "R", paths[2], "closed", "--until", &last_day]);
    let server = fonds.serve(&[]);
    let contents = format!("/iiif/container/{}", id_of("R", paths[1]));
    let shown = || (statuses(&server, paths), server.get(&contents).text().contains("letter.txt"));
    assert_eq!(shown(), ([404; 3], false));
    fonds.let_days_pass(12);
    eventually("the closure has ended", || (shown() == ([200; 3], true)).then_some(()));
}
