//! Mail as staff read it: lists, a message's page, correspondents, and decisions on many messages.

use serde_json::json;

use super::{
    browser::{button, inspect, link, tab},
    mailbox::{ANN, BOB, Message, attachment, hidden_fields, mbox},
    person::{PASSWORD, Person, add_account, between, token},
};
use crate::support::{
    Fonds, Reply, Server,
    browser::{Browser, key},
    id_of, original,
};

const ANN_AT_WORK: &str = "A. Crick <ACrick@work.example.org>";
const BILL: &str = "We have charged your card 4111 1111 1111 1111 for the zymurgy course.";

fn inbox() -> Vec<Message<'static>> {
    let attachments = &[("bill.txt", BILL), ("map.txt", "Turn left at the harbour.")];
    let body = "<img src=\"http://localhost/x\"> My number is AB123456C.";
    vec![
        Message { reply_to: Some(1), attachments, body, ..Message::new(3, BOB, ANN, "Re: Proofs") },
        Message::new(4, ANN_AT_WORK, BOB, "Lunch"),
        Message::new(1, ANN, BOB, "Proofs"),
        Message::new(2, "Zoe <zoe@example.org>", BOB, ""),
    ]
}

fn accession() -> Fonds {
    let fonds = Fonds::new();
    let reply = Message { reply_to: Some(3), ..Message::new(5, ANN, BOB, "Proofs again") };
    fonds.write("inbox.mbox", mbox(inbox())).write("saved.eml", reply.to_string());
    fonds.write("Maildir/cur/978.M1P2.host:2,S", Message::new(6, BOB, ANN, "Tides").to_string());
    fonds.ingest("R", &[]);
    add_account(&fonds, "ada", "reviewer");
    fonds
}

/// Sends the form that decides on the thread or person of a page that was loaded earlier.
fn decide(ada: &Person<'_>, server: &Server, page: &str, action: &str) -> Reply {
    let hidden = hidden_fields(page, "mail-decision");
    let fields = hidden.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let fields = Vec::from_iter(fields.chain([("action", action)]));
    ada.send(server.call("POST", "/review/decide/R").form(&fields))
}

#[test]
fn messages_are_listed_by_subject_in_order_of_date_sender_or_thread() {
    let fonds = accession();
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let mailbox = format!("folder={}", id_of("R", "inbox.mbox"));
    let sorted = |order| ada.listed("R", &format!("{mailbox}&sort={order}"));
    assert_eq!(sorted(""), ["Proofs", "(no subject)", "Re: Proofs", "Lunch"]);
    assert_eq!(sorted("-date"), ["Lunch", "Re: Proofs", "(no subject)", "Proofs"]);
    assert_eq!(sorted("sender"), ["Lunch", "Proofs", "Re: Proofs", "(no subject)"]);
    assert_eq!(sorted("thread"), ["Proofs", "Re: Proofs", "(no subject)", "Lunch"]);
    let page = ada.page(&format!("/review/files/R?{mailbox}"));
    for words in ["2001-01-04", "Bob Tide", ">2 files<", "thread of 3"] {
        assert!(page.contains(words), "{words}: {page}");
    }
    assert_eq!(ada.listed("R", &format!("folder={}", id_of("R", "Maildir/cur"))), ["Tides"]);
}

#[test]
fn a_message_shows_its_body_as_text_with_its_findings_attachments_and_thread() {
    let fonds = accession();
    let (bill, message) = attachment(&fonds, "bill.txt");
    fonds.ok(&["access", "R", &bill, "restricted"]);
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let page = ada.page(&format!("/review/entry/R?id={}", id_of("R", &message)));
    assert!(page.contains("<h1><bdi>Re: Proofs</bdi></h1>"));
    let body = between(&page, "class=\"message-body\"", "</div>");
    assert!(!body.contains("<img") && body.contains("img src="), "{body}");
    assert!(body.contains("<mark id=\"found-") && body.contains(">AB123456C</mark>"), "{body}");
    let attachments = between(&page, "card attachments", "</section>");
    for words in ["bill.txt", "restricted", "payment card", "map.txt"] {
        assert!(attachments.contains(words), "{words}: {attachments}");
    }
    assert!(between(&page, "card thread", "</section>").contains("Proofs again"));

    let hash = message.rsplit('/').next().unwrap();
    let of_bill = ada.page(&format!("/review/entry/R?id={}", id_of("R", &bill)));
    assert!(between(&of_bill, "class=\"crumbs\"", "</nav>").contains("Re: Proofs"));
    for address in ["/review/log/R", "/review/files/R?finding=any"] {
        let page = ada.page(address);
        assert!(page.contains("inbox.mbox/“Re: Proofs”") && !page.contains(hash), "{page}");
    }
}

#[test]
fn one_act_decides_on_a_thread_and_one_undo_takes_it_back() {
    let fonds = accession();
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let address = format!("/review/entry/R?id={}", id_of("R", "saved.eml"));
    let thread = ["Proofs", "Re: Proofs", "bill.txt", "map.txt", "saved.eml"];

    let reply = decide(&ada, &server, &ada.page(&address), "closed");
    assert_eq!(ada.listed("R", "access=closed&sort=date"), thread);
    assert_eq!(fonds.ok(&["decisions", "log", "R"]).lines().count(), 1);
    fonds.ok(&["decisions", "undo", "R", reply.header("location").rsplit('=').next().unwrap()]);
    assert_eq!(ada.listed("R", "access=closed"), [""; 0]);

    decide(&ada, &server, &ada.page(&address), "reviewed");
    assert_eq!(ada.listed("R", "reviewed=true&sort=date"), thread);
}

#[test]
fn merged_addresses_are_one_person_across_ingests_until_they_are_split() {
    let fonds = accession();
    let server = fonds.serve(&[]);
    let ada = Person::signed_in(&server, "ada");
    let people = "/review/correspondents/R";
    let from_ann = || ada.listed("R", "sender=ann@example.org");
    assert_eq!(from_ann(), ["Proofs", "saved.eml"]);
    let stale = ada.page("/review/files/R?sender=ann@example.org");

    let ticked = [("address", "ann@example.org"), ("address", "acrick@work.example.org")];
    assert_eq!(ada.submit(people, people, &ticked[..1]).status, 400);
    assert_eq!(ada.submit(people, people, &ticked).status, 303);
    assert_eq!(decide(&ada, &server, &stale, "closed").status, 409);
    let later = Message::new(7, ANN_AT_WORK, BOB, "Later");
    fonds.write("inbox.mbox", mbox(inbox().into_iter().chain([later]))).ingest("R", &[]);
    assert_eq!(from_ann(), ["Proofs", "Lunch", "saved.eml", "Later"]);
    assert_eq!(ada.listed("R", "correspondent=ACrick@work.example.org").len(), 6);
    let page = ada.page(&format!("{people}?q=crick+work"));
    for words in ["1–1 of 1", "merged by ada", ">4<span", ">2<span", ">6<span"] {
        assert!(page.contains(words), "{words}: {page}");
    }

    let list = ada.page("/review/files/R?sender=ann@example.org");
    assert_eq!(decide(&ada, &server, &list, "restricted").status, 303);
    assert_eq!(ada.listed("R", "access=restricted"), from_ann());
    ada.submit(people, people, &[("split", "acrick@work.example.org")]);
    assert_eq!(from_ann(), ["Proofs", "saved.eml"]);
    assert_eq!(ada.listed("R", "access=restricted").len(), 4);
}

#[test]
fn the_api_merges_addresses_and_decides_on_a_person() {
    let fonds = accession();
    let token = token(&fonds, "reviewer");
    let server = fonds.serve(&[]);
    let post = |address, body| server.call("POST", address).bearer(&token).json(&body).send();
    let merge = json!({ "merge": ["ann@example.org", "acrick@work.example.org"] });
    assert_eq!(post("/api/correspondents/R", merge).status, 204);
    let people = server.call("GET", "/api/correspondents/R?q=ann").bearer(&token).send().json();
    let addresses = ["ann@example.org", "acrick@work.example.org"];
    let ann = json!({ "name": "Ann Crick", "addresses": addresses, "sent": 3, "received": 2 });
    assert_eq!(people["items"], json!([ann]));

    let close = |mail| post("/api/decisions/R", json!({ "mail": mail, "access": "closed" }));
    assert_eq!(close(json!({})).status, 400);
    assert_eq!(close(json!({ "sender": "nobody@example.org" })).status, 404);
    assert_eq!(close(json!({ "sender": "ann@example.org" })).json()["act"]["entries"], 3);
}

#[test]
fn a_review_of_ten_thousand_messages_runs_from_a_finding_to_the_public_thread() {
    let fonds = Fonds::new();
    let senders = Vec::from_iter((0..250).map(|n| format!("Writer {n} <w{n}@example.org>")));
    let filler = (10..10_006).map(|n| Message::new(n, &senders[n as usize % 250], BOB, "Notes"));
    fonds.write("inbox.mbox", mbox(inbox().into_iter().chain(filler)));
    assert_eq!(fonds.ingest("R", &[])["members"], 10_002);
    add_account(&fonds, "ada", "reviewer");
    let (server, browser) = (fonds.serve(&[]), Browser::start());
    browser.open(&server.url("/review/accession/R"));
    browser.fill("[name=name]", "ada");
    browser.fill("[name=password]", &format!("{PASSWORD}{}", key::ENTER));
    inspect(&browser, "mail-overview", "10,002 found inside containers");
    browser.click(&tab("Files"));
    inspect(&browser, "mail-files", "10,002 files inside");
    browser.click(&link("inbox.mbox"));
    inspect(&browser, "mailbox", "1–100 of 10,000");
    browser.click(&tab("Correspondents"));
    inspect(&browser, "correspondents", "1–100 of 254");
    browser.click("//a[contains(., 'from Bob Tide')]");
    inspect(&browser, "mail-person", "Messages from Bob Tide");

    browser.click(&tab("Findings"));
    inspect(&browser, "mail-findings", "payment card");
    browser.click(&link("bill.txt"));
    browser.find("//h1[. = 'bill.txt']");
    let bill = browser.text("//dt[. = 'Path']/following-sibling::dd");
    let message = bill.rsplit_once('/').unwrap().0;
    browser.press("c");
    browser.find("//p[contains(., 'Closed: inbox.mbox/“Re: Proofs”/bill.txt')]");
    browser.click(&link("Re: Proofs"));
    inspect(&browser, "message", "Its download is closed because of 1 withheld file");
    browser.click(&tab("Publish"));
    inspect(&browser, "mail-publish", "A file inside withholds");
    browser.click(&button("Publish version 1"));
    browser.find("//h1[. = 'Version 1 is published']");
    browser.click(&button("Sign out"));
    browser.find("[name=password]");

    browser.open(&server.url(&format!("/browse/R?entry={}", id_of("R", message))));
    assert_eq!(browser.text("h1"), "Re: Proofs");
    assert!(browser.text(".message-body").contains("My number is"));
    assert!(browser.text(".attachments").contains("map.txt"));
    assert!(browser.text(".thread").contains("Ann Crick"));
    let source = browser.command("source", None).to_string();
    assert!(!source.contains("bill.txt") && !source.contains("zymurgy"));
    assert!(!server.get("/browse/R?q=zymurgy").text().contains("Proofs"));
    let status = |path: &str| server.get(&original(path)).status;
    let neighbour = format!("{message}/map.txt");
    assert_eq!([&neighbour, &bill, message, "inbox.mbox"].map(status), [200, 404, 404, 404]);
}
