//! Members are the same each time, and are read once.

use serde_json::json;

use super::{rows, sql, zip};
use crate::{
    review::person::token,
    support::{Fonds, eventually, sample::noise},
    upgrade::first_release,
};

#[test]
fn an_unchanged_container_is_not_unpacked_again_under_any_name() {
    let fonds = Fonds::new();
    let bytes = zip(&[("letters/a.txt", "plover"), ("b.txt", "dunlin")]);
    let first = fonds.write("backup.zip", &bytes).ingest("R", &[]);
    assert_eq!([&first["files"], &first["members"]], [1, 2]);
    let unpackings = || sql(&fonds, "SELECT made::text FROM unpackings");
    let (before, made) = (rows(&fonds), unpackings());

    assert_eq!(fonds.ingest("R", &[])["version"], first["version"]);
    assert_eq!(fonds.write("copy.zip", &bytes).ingest("R", &[])["members"], 4);
    let after = rows(&fonds);
    assert!(
        before.iter().all(|(path, row)| [&row["id"], &row["sha256"]]
            == [&after[path]["id"], &after[path]["sha256"]])
    );
    assert_eq!(unpackings(), made);
    assert_eq!(after["copy.zip/letters/a.txt"]["container"], "copy.zip");
    assert!(fonds.report("R").iter().all(|row| !row["path"].as_str().unwrap().contains(".zip/")));
}

#[test]
fn an_accession_gains_its_members_at_its_next_ingest() {
    let (fonds, _) = first_release();
    fonds.write("backup.zip", zip(&[("a.txt", "plover")]));
    assert_eq!(fonds.ingest("R", &["--no-unpack"])["members"], 0);
    assert_ne!(fonds.row("R", "backup.zip")["screened"], "full");
    assert_eq!(fonds.ingest("R", &[])["members"], 1);
    assert_eq!(fonds.row("R", "backup.zip")["screened"], "full");
}

#[test]
fn workers_share_the_large_containers_of_one_ingest() {
    let fonds = Fonds::new();
    for number in 0..4 {
        let member = noise(4_500_000 + number);
        fonds.write(
            format!("{number}.zip"),
            crate::formats::fixtures::zipped(&[("a.bin", &member)]),
        );
    }
    let (server, token) = (fonds.serve(&["--source-root", "source"]), token(&fonds, "ingest"));
    let request = json!({ "path": fonds.path("source"), "reference": "R" });
    let reply = server.call("POST", "/api/ingests").bearer(&token).json(&request).send();
    let ingest = eventually("the ingest has ended", || {
        let ingest = server.call("GET", reply.header("location")).bearer(&token).send().json();
        ingest["ended"].is_string().then_some(ingest)
    });
    assert_eq!(ingest["result"]["members"], 4, "{ingest:#}");
    assert_eq!(sql(&fonds, "SELECT count(*)::text FROM unpackings"), ["4"]);
}
