//! Containers in the review: their lists, counts and warnings, and decisions that meet members.

use serde_json::json;

use super::{
    mailbox::{ANN, BOB, Message, attachment, mbox, rows, unescape},
    person::{Person, add_account, between, token},
};
use crate::{
    formats::fixtures::zipped,
    support::{Fonds, id_of, original, write},
};

const DEED: &str = "The deed names card 4111 1111 1111 1111.";

/// A mailbox with two messages and three attachments, beside a copy of one of them.
fn accession(flags: &[&str]) -> Fonds {
    let fonds = Fonds::new();
    let first = &[("deed.txt", DEED), ("map.txt", "Turn left.")];
    let messages = [
        Message { attachments: first, body: "AB123456C", ..Message::new(1, ANN, BOB, "Papers") },
        Message { attachments: &[("poem.txt", "Low tide")], ..Message::new(400, BOB, ANN, "Poem") },
    ];
    fonds.write("mail/inbox.mbox", mbox(messages)).write("the deed.txt", DEED);
    fonds.ingest("R", flags);
    add_account(&fonds, "ada", "reviewer");
    fonds
}

fn closed(fonds: &Fonds) -> usize {
    rows(fonds).iter().filter(|row| row["access"] == "closed").count()
}

#[test]
fn a_container_opens_like_a_folder_and_links_to_what_withholds_its_download() {
    let fonds = accession(&[]);
    let (deed, message) = attachment(&fonds, "deed.txt");
    fonds.ok(&["access", "R", &deed, "closed"]);
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let folder = |path: &str| format!("folder={}", id_of("R", path));
    assert_eq!(ada.listed("R", ""), ["mail", "the deed.txt"]);
    assert_eq!(ada.listed("R", &folder("mail")), ["inbox.mbox"]);
    assert_eq!(ada.listed("R", &folder("mail/inbox.mbox")), ["Papers", "Poem"]);
    assert_eq!(ada.listed("R", &folder(&message)), ["deed.txt", "map.txt"]);
    assert_eq!(ada.listed("R", "q=tide+low"), ["poem.txt"]);
    assert!(ada.page("/review/files/R").contains("1 file and 5 inside"));
    let list = ada.page(&format!("/review/files/R?{}", folder(&message)));
    assert_eq!(between(&list, "class=\"tree\"", "</nav>").matches("<li").count(), 4);

    let own_page = format!("/review/entry/R?id={}", id_of("R", "mail/inbox.mbox"));
    for address in [own_page, format!("/review/files/R?{}", folder("mail"))] {
        let page = ada.page(&address);
        let note = between(&page, "Its download", "</p>");
        assert!(note.contains("closed") && note.contains("1 withheld file"), "{note}");
        assert_eq!(ada.listed("R", &unescape(between(note, "/R?", "\""))), ["deed.txt"]);
    }
}

#[test]
fn every_count_of_what_the_public_gets_leads_to_just_those_files() {
    let fonds = accession(&[]);
    fonds.ok(&["access", "R", &attachment(&fonds, "deed.txt").0, "closed"]);
    fonds.ok(&["access", "R", &attachment(&fonds, "poem.txt").1, "restricted"]);
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let page = ada.page("/review/publish/R");
    let mut lines = Vec::new();
    for line in between(&page, "What the public will get", "</ul>").split("<li>").skip(1) {
        let listed = |link: &str| ada.listed("R", &unescape(between(link, "/R?", "\"")));
        let names = listed(line);
        assert_eq!(names.len().to_string(), between(line, "<b>", "</b>"), "{line}");
        if let Some((_, members)) = line.split_once("<small>") {
            assert!(members.contains(&format!(">{} of them", listed(members).len())), "{line}");
        }
        lines.push(format!("{}: {}", between(line, "\">", "</a>"), names.join(", ")));
    }
    let expected = [
        "Open to everybody: map.txt, the deed.txt",
        "After accepting a notice: ",
        "A file inside withholds the download: Papers",
        "A file inside withholds download and preview: inbox.mbox",
        "The name only; readers get the content: Poem",
        "Only for readers, inside a restricted file: poem.txt",
        "Nothing, not even the name: deed.txt",
    ];
    assert_eq!(lines, expected);
    let gate = between(&page, "id=\"gate\"", "</section>");
    assert!(gate.contains("same bytes as mail/inbox.mbox/“Papers”/deed.txt in R"), "{gate}");
    let overview = ada.page("/review/accession/R");
    assert!(overview.contains("<b>2</b> found in the source"));
    assert!(overview.contains("<b>5</b> found inside containers"));
}

#[test]
fn a_filter_that_matches_a_mailbox_beside_a_message_asks_before_closing_all_of_it() {
    let fonds = accession(&[]);
    let token = token(&fonds, "reviewer");
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let filter = "min_size=400";
    assert_eq!(ada.listed("R", filter), ["inbox.mbox", "Papers"]);
    let close = |answer: &[(&str, &str)]| {
        let fields = [("scope", "all"), ("filter", filter), ("action", "closed")];
        ada.submit("/review/files/R", "/review/decide/R", &[&fields, answer].concat())
    };
    let question = close(&[]);
    assert!(question.status == 409 && question.text().contains("2 files inside do not match"));
    let call = |body| server.call("POST", "/api/decisions/R").bearer(&token).json(&body).send();
    assert_eq!(closed(&fonds), 0);

    assert_eq!(close(&[("whole_containers", "false")]).status, 303);
    assert_eq!(closed(&fonds), 3);
    call(json!({ "filter": { "min_size": 400 }, "access": "closed" }));
    assert_eq!(closed(&fonds), 6);
}

#[test]
fn a_message_is_reviewed_or_dismissed_without_its_attachments_unless_staff_say_so() {
    let fonds = accession(&[]);
    let id = id_of("R", &attachment(&fonds, "deed.txt").1);
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let press =
        |name| ada.submit("/review/files/R", "/review/decide/R", &[("id", &id), ("quick", name)]);
    assert_eq!(ada.listed("R", "finding=open"), ["Papers", "deed.txt", "the deed.txt"]);
    press("dismiss");
    assert_eq!(ada.listed("R", "finding=open"), ["deed.txt", "the deed.txt"]);
    press("reviewed");
    assert_eq!(ada.listed("R", "reviewed=true"), ["Papers"]);
    press("reviewed-with-members");
    assert_eq!(ada.listed("R", "reviewed=true"), ["Papers", "deed.txt", "map.txt"]);
}

#[test]
fn closing_a_file_names_its_copy_in_a_published_container_which_can_be_closed_from_there() {
    let fonds = accession(&["--publish"]);
    let (deed, message) = attachment(&fonds, "deed.txt");
    let warning = fonds.run(&["access", "R", "the deed.txt", "restricted"]).stderr;
    assert!(
        warning.contains(&format!("{deed} in R, inside mail/inbox.mbox/“Papers”")),
        "{warning}"
    );

    let token = token(&fonds, "reviewer");
    let server = fonds.serve(&[]);
    let body = json!({ "paths": ["the deed.txt"], "access": "closed" });
    let report = server.call("POST", "/api/decisions/R").bearer(&token).json(&body).send().json();
    let member = &report["open_members"][0];
    assert_eq!([&member["path"], &member["container"]], [&json!(deed), &json!(message)]);

    let ada = Person::signed_in(&server, "ada");
    let address = format!("/review/log/R?done={}", report["act"]["id"]);
    let page = ada.page(&address);
    let notice = between(&page, "role=\"alert\"", "</div>");
    assert!(notice.contains("mail/inbox.mbox/“Papers”/deed.txt (open)"), "{notice}");
    assert_eq!(server.get(&original("mail/inbox.mbox")).status, 200);
    let id = between(notice, "name=\"id\" value=\"", "\"");
    ada.submit(&address, "/review/decide/R", &[("id", id), ("action", "closed")]);
    assert_eq!([&deed, "mail/inbox.mbox"].map(|path| server.get(&original(path)).status), [404; 2]);
}

#[test]
fn the_sheet_has_rows_for_members_and_comes_back_with_only_its_edits() {
    let fonds = accession(&[]);
    let (deed, message) = attachment(&fonds, "deed.txt");
    let sheet = fonds.ok(&["decisions", "export", "R"]);
    let row = sheet.lines().find(|row| row.starts_with(&format!("{message},"))).unwrap();
    assert!(row.contains(&format!(",Papers,{ANN},mail/inbox.mbox,file,")), "{row}");
    let import = |sheet: &str| {
        write(fonds.path("sheet.csv"), sheet);
        fonds.ok(&["decisions", "import", "R", "sheet.csv"])
    };
    assert_eq!(import(&sheet), "Nothing needed changing\n");
    let summary = import(&sheet.replace(&format!("\n{deed},,"), &format!("\n{deed},closed,")));
    assert!(
        summary.starts_with(&format!("Closed: {deed} [mail/inbox.mbox/“Papers”/")),
        "{summary}"
    );
    assert_eq!(closed(&fonds), 1);
}

#[test]
fn a_container_says_what_could_not_be_unpacked() {
    let mut fonds = Fonds::new();
    fonds.configure("[unpack]\nmembers = 2\n");
    fonds.write("inbox.mbox", mbox((1..6).map(|number| Message::new(number, ANN, BOB, "Notes"))));
    fonds.run(&["ingest", "source", "--ref", "R"]);
    add_account(&fonds, "ada", "reviewer");
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    assert!(ada.page("/review/accession/R").contains("among=not-unpacked"));
    assert_eq!(ada.listed("R", "among=not-unpacked"), ["inbox.mbox"]);
    let page = ada.page(&format!("/review/entry/R?id={}", id_of("R", "inbox.mbox")));
    assert!(between(&page, "Not unpacked in full: ", "</p>").contains('2'), "{page}");
}

#[test]
fn a_zip_in_a_zip_is_walked_by_its_tree_by_next_and_by_typed_paths() {
    let fonds = Fonds::new();
    let inner = zipped(&[("Zoë.txt", b"Inner")]);
    let outer = zipped(&[("old/inner.zip", &inner), ("old/z.txt", b"Last")]);
    fonds.write("backup.zip", outer).ingest("R", &[]);
    fonds.ok(&["access", "R", "backup.zip\\old\\inner.zip\\Zoe\u{308}.txt", "restricted"]);
    add_account(&fonds, "ada", "reviewer");
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let id = |path: &str| id_of("R", &format!("backup.zip{path}"));
    assert_eq!(ada.listed("R", &format!("folder={}", id(""))), ["old"]);
    let list = ada.page(&format!("/review/files/R?folder={}", id("/old")));
    assert!(between(&list, "class=\"tree\"", "</nav>").contains("inner.zip"));
    assert!(list.contains("Its download and preview are restricted"));
    assert_eq!(ada.listed("R", "access=restricted&in=containers"), ["Zoë.txt"]);

    let page = ada.page(&format!("/review/entry/R?id={}", id("/old/inner.zip/Zoë.txt")));
    assert_eq!(between(&page, "class=\"crumbs\"", "</nav>").matches("?folder=").count(), 4);
    assert!(between(&page, "rel=\"next\"", ">").contains(&id("/old/z.txt")));
    assert!(between(&page, "rel=\"prev\"", ">").contains(&id("/old/inner.zip")));
}
