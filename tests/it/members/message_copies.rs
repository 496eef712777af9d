//! A message is known by its id, so its closure holds whatever mail programs add to its header.

use std::fs;

use serde_json::json;

use super::{rows, statuses, zip};
use crate::support::{Fonds, Run};

const PLAIN: &str = "";
const READ: &str = "Status: RO\n";
const DELETED: &str = "X-Mozilla-Status: 0009\n";

/// `fields` are those that a mail program added.
fn message(id: &str, fields: &str) -> String {
    format!(
        "From: ann@example.org\nTo: bo@example.org\nSubject: On {id}\nMessage-ID: <{id}@example.org>\n\
         {fields}MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\nDear Bo\n--b\n\
         Content-Disposition: attachment; filename=notes.txt\n\nNotes on {id}\n--b--\n"
    )
}

fn mailbox(messages: &[(&str, &str)]) -> String {
    let stored = |&(id, fields): &(&str, &str)| {
        format!("From ann@example.org Mon Feb  1 10:00:00 2010\n{}\n", message(id, fields))
    };
    messages.iter().map(stored).collect()
}

fn path(folder: &str, id: &str) -> String {
    let hash = <sha2::Sha256 as sha2::Digest>::digest(format!("{id}@example.org"));
    format!("{folder}/{}.eml", hex::encode(&hash[..8]))
}

fn with_closed_message() -> Fonds {
    let fonds = Fonds::new();
    fonds.write("In", mailbox(&[("birds", PLAIN), ("health", PLAIN)])).ingest("R", &[]);
    fonds.ok(&["access", "R", &path("In", "health"), "closed"]);
    fonds.ok(&["publish", "R"]);
    fonds
}

fn publish_again(fonds: &Fonds) -> Run {
    fonds.run(&["ingest", "source", "--ref", "R", "--publish"])
}

#[test]
fn a_closure_follows_a_message_that_is_filed_and_marked_as_read() {
    let fonds = with_closed_message();
    let server = fonds.serve(&[]);
    fs::remove_file(fonds.path("source/In")).unwrap();
    fonds.write("Old", mailbox(&[("birds", READ), ("health", READ), ("tides", PLAIN)]));
    assert_eq!(publish_again(&fonds).status, 0);
    let [birds, health] = ["birds", "health"].map(|id| path("Old", id));
    assert_eq!(statuses(&server, ["Old", &birds, &health]), [404, 200, 404]);

    fonds.write("Old", mailbox(&[("birds", READ)])).write("saved.eml", message("health", PLAIN));
    assert_eq!(publish_again(&fonds).status, 0);
    assert_eq!(statuses(&server, ["Old", "saved.eml", "saved.eml/notes.txt"]), [200, 404, 404]);
}

#[test]
fn the_gate_stops_a_copy_with_another_header_in_any_accession() {
    let fonds = with_closed_message();
    fs::remove_file(fonds.path("source/In")).unwrap();
    fonds.write("saved.eml", message("health", READ).replace("Notes on", "More on"));
    let run = fonds.run(&["ingest", "source", "--ref", "S", "--publish"]);
    let expected = format!("is the same message as {} in R, which is closed", path("In", "health"));
    assert!(run.status == 3 && run.stdout.contains(&expected), "{run:?}");
    fonds.ok(&["access", "S", "saved.eml", "open"]);
    fonds.ok(&["publish", "S"]);
}

#[test]
fn closing_a_message_tells_of_its_copies_though_they_are_changed_or_deleted() {
    let fonds = Fonds::new();
    fonds.write("In", mailbox(&[("birds", PLAIN), ("health", DELETED)]));
    fonds.write("Saved", mailbox(&[("health", PLAIN)])).write("Sent", mailbox(&[("health", READ)]));
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let deleted = path("In/Marked as deleted", "health");
    let attachment = format!("{deleted}/notes.txt");
    assert_eq!(statuses(&server, ["In", &deleted, &attachment]), [200, 404, 404]);
    assert_eq!(server.json("/iiif/search/R?q=health")["items"].as_array().unwrap().len(), 4);
    assert_eq!(rows(&fonds)[&attachment]["left_out"], json!("system clutter"));

    let told = fonds.run(&["access", "R", &path("Saved", "health"), "closed"]).stderr;
    for copy in [&deleted, &attachment, &path("Sent", "health")] {
        assert!(told.contains(&format!("still open: {copy} in R")), "{told}");
    }
    fonds.ok(&["access", "R", &deleted, "closed"]);
    assert_eq!(statuses(&server, ["In", &path("In", "birds")]), [404, 200]);
}

#[test]
fn the_gate_stops_a_mailbox_that_keeps_a_closed_message_as_deleted() {
    let fonds = with_closed_message();
    fonds.write("Old", mailbox(&[("tides", PLAIN), ("health", DELETED)]));
    let run = publish_again(&fonds);
    let deleted = path("Old/Marked as deleted", "health");
    assert!(run.status == 3 && run.stdout.contains(&deleted), "{run:?}");
    fonds.ok(&["access", "R", &deleted, "closed"]);
    fonds.ok(&["publish", "R"]);
    assert_eq!(statuses(&fonds.serve(&[]), ["Old", &path("Old", "tides")]), [404, 200]);
}

#[test]
fn the_gate_stops_a_copy_among_the_clutter_of_a_container() {
    let fonds = with_closed_message();
    fonds.write("a.zip", zip(&[("a.txt", "a"), ("__MACOSX/b.eml", &message("health", READ))]));
    let run = publish_again(&fonds);
    assert!(run.status == 3 && run.stdout.contains("a.zip/__MACOSX/b.eml"), "{run:?}");
}

#[test]
fn a_closed_message_that_takes_the_name_of_its_namesake_stays_closed() {
    let fonds = Fonds::new();
    let second = |fields| mailbox(&[("same", fields)]).replace("Dear Bo", "In confidence");
    fonds.write("In", mailbox(&[("same", PLAIN)]) + &second(PLAIN)).ingest("R", &[]);
    let first = path("In", "same");
    fonds.ok(&["access", "R", &first.replace(".eml", " (2).eml"), "closed"]);
    fonds.ok(&["access", "R", &first, "open"]);
    fonds.ok(&["publish", "R"]);
    fonds.write("In", second(READ));
    assert_eq!(publish_again(&fonds).status, 0);
    assert_eq!(statuses(&fonds.serve(&[]), ["In", &first]), [404, 404]);
}
