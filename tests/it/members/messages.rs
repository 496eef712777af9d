//! Closures of messages hold, whatever mail programs do: copy, file, delete and index them.

use std::fs;

use serde_json::json;

use super::{rows, statuses, zip};
use crate::{
    review::person::{Person, add_account, put_back},
    support::{Fonds, Run, id_of},
};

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
fn closing_a_message_tells_of_the_copies_that_can_go_out() {
    let fonds = Fonds::new();
    fonds.write("In", mailbox(&[("birds", PLAIN), ("health", DELETED)]));
    fonds.write("Saved", mailbox(&[("health", PLAIN)])).write("Sent", mailbox(&[("health", READ)]));
    fonds.write("a.zip", zip(&[("a.txt", "a"), ("__MACOSX/b.eml", &message("health", READ))]));
    fonds.ingest("R", &["--publish"]);
    add_account(&fonds, "ada", "reviewer");
    let server = fonds.serve(&[]);

    let told = fonds.run(&["access", "R", &path("Saved", "health"), "closed"]).stderr;
    for copy in ["a.zip/__MACOSX/b.eml", &path("Sent", "health")] {
        assert!(told.contains(&format!("still open: {copy} in R")), "{told}");
    }
    assert!(!told.contains("Marked as deleted"), "{told}");
    let listed = Person::signed_in(&server, "ada").listed("R", "among=copies");
    assert_eq!(listed.len(), 4, "each of the two, and its attachment: {listed:?}");
    fonds.ok(&["access", "R", "a.zip/__MACOSX/b.eml", "closed"]);
    assert_eq!(statuses(&server, ["a.zip", "a.zip/a.txt"]), [404, 200]);
}

#[test]
fn deleted_messages_withhold_the_originals_above_them_until_staff_put_them_back() {
    let fonds = Fonds::new();
    let reply = format!("{DELETED}In-Reply-To: <birds@example.org>\n");
    let inbox = mailbox(&[("birds", PLAIN), ("health", &reply)]);
    fonds.write("a.zip", zip(&[("In", &inbox), ("In.msf", "On health")]));
    fonds.ingest("R", &["--publish"]);
    add_account(&fonds, "ada", "reviewer");
    let server = fonds.serve(&[]);
    let (birds, health) = (path("a.zip/In", "birds"), path("a.zip/In/Marked as deleted", "health"));
    let attachment = format!("{health}/notes.txt");
    let withheld = ["a.zip", "a.zip/In", "a.zip/In.msf", &health, &attachment];
    let pages = ["a.zip", "a.zip/In", &birds].map(|path| id_of("R", path)).map(|id| {
        [
            format!("/browse/R?entry={id}"),
            format!("/iiif/container/{id}"),
            format!("/files/{id}/text/x"),
        ]
    });
    let mentions = || {
        let addresses =
            pages.iter().flatten().map(String::as_str).chain(["/iiif/autocomplete/R?q=hea"]);
        addresses.filter(|it| server.get(it).text().contains("health")).count()
    };
    assert_eq!(
        (statuses(&server, withheld), statuses(&server, [&birds]), mentions()),
        ([404; 5], [200], 0)
    );
    assert_eq!(server.get(&format!("/files/{}/text/x", id_of("R", &health))).status, 404);

    let row = &rows(&fonds)[&health];
    assert_eq!(
        [&row["left_out"], &row["subject"]],
        [&json!("marked as deleted"), &json!("On health")]
    );
    let ada = Person::signed_in(&server, "ada");
    let page = ada.page(&format!("/review/entry/R?id={}", id_of("R", "a.zip/In")));
    assert!(page.contains("1 deleted message"), "{page}");
    assert_eq!(ada.listed("R", "left_out=true&among=deleted"), ["On health"]);

    put_back(&fonds, &server, "R", "a.zip/In/Marked as deleted");
    assert_eq!(statuses(&server, withheld), [200; 5]);
    assert!(mentions() > 0);
}

#[test]
fn deleted_messages_can_be_put_back_one_at_a_time() {
    let fonds = Fonds::new();
    fonds
        .write("In", mailbox(&[("birds", DELETED), ("tides", DELETED)]))
        .ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    let folder = "In/Marked as deleted";
    let [birds, tides] = ["birds", "tides"].map(|id| path(folder, id));
    put_back(&fonds, &server, "R", &birds);
    assert_eq!(statuses(&server, ["In", &birds, &tides]), [404, 200, 404]);
    let page = server.get(&format!("/browse/R?entry={}", id_of("R", folder))).text();
    assert!(page.contains("On birds") && !page.contains("On tides"), "{page}");
    put_back(&fonds, &server, "R", &tides);
    assert_eq!(statuses(&server, ["In", &tides]), [200; 2]);
}

#[test]
fn a_closed_message_that_is_deleted_stays_withheld_and_is_caught_where_deleted_mail_is_shown() {
    let fonds = with_closed_message();
    let server = fonds.serve(&[]);
    fonds.write("In", mailbox(&[("birds", DELETED), ("health", PLAIN)]));
    fonds.write("Old", mailbox(&[("tides", PLAIN), ("health", DELETED)]));
    assert_eq!(publish_again(&fonds).status, 0);
    assert_eq!(statuses(&server, ["Old", &path("Old", "tides")]), [404, 200]);

    let told = put_back(&fonds, &server, "R", "Old/Marked as deleted");
    assert_eq!(told["exposed_copies"], 2, "the message and its attachment");
    fonds.ok(&["access", "R", "Old/Marked as deleted", "closed"]);

    assert_eq!(put_back(&fonds, &server, "R", "In/Marked as deleted")["exposed_copies"], 0);
    fonds.write("In", mailbox(&[("birds", DELETED), ("health", DELETED)]));
    let run = publish_again(&fonds);
    assert!(
        run.status == 3 && run.stdout.contains(&path("In/Marked as deleted", "health")),
        "{run:?}"
    );
}

#[test]
fn the_index_of_a_mailbox_is_withheld_with_any_of_its_messages() {
    let fonds = Fonds::new();
    fonds.write("In.mbx", mailbox(&[("health", PLAIN)])).write("Out", mailbox(&[("tides", PLAIN)]));
    let indexes = ["IN.TOC", "Data/Envelope Index", "Out.msf", "thesis.toc"];
    indexes.iter().for_each(|name| _ = fonds.write(name, format!("The index {name}")));
    fonds.ingest("R", &["--publish"]);
    let server = fonds.serve(&[]);
    assert_eq!(statuses(&server, indexes), [200; 4]);
    fonds.ok(&["access", "R", &path("In.mbx", "health"), "closed"]);
    assert_eq!(statuses(&server, indexes), [404, 404, 200, 200]);
    fonds.ok(&["access", "R", "Out", "restricted"]);
    assert_eq!(statuses(&server, indexes), [404, 404, 401, 200]);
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

#[test]
fn a_message_without_a_subject_is_labelled_so() {
    let fonds = Fonds::new();
    fonds.write("In", mailbox(&[("birds", PLAIN)]).replace("Subject: On birds\n", ""));
    fonds.ingest("R", &["--publish"]);
    let canvas =
        fonds.serve(&[]).json(&format!("/iiif/canvas/{}", id_of("R", &path("In", "birds"))));
    assert_eq!(canvas["label"]["en"], json!(["(no subject)"]));
}
