//! Mailboxes, stores and messages give the same members each time, and keep none of their words.

use std::collections::BTreeMap;

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{outlook::store, planted::Planted};
use crate::support::Fonds;

const SEPARATOR: &str = "From ann@example.org Tue Mar  3 23:30:00 1998\n";
const FORWARDED: &str = "From: Rook <rook@example.org>\nMessage-ID: <0@example.org>\n\nlapwing";

fn letter() -> String {
    format!(
        "From: ann@example.org\nSubject: Emailing: godwit.txt\nMessage-ID: <1@example.org>\n\
         Content-Type: multipart/mixed; boundary=b\n\n--b\n\nkestrel <<godwit.txt>>\n--b\n\
         Content-Type: text/plain; name=godwit.txt\nContent-Transfer-Encoding: base64\n\n\
         ZHVubGlu\n--b\nContent-Type: message/rfc822\n\n{FORWARDED}\n--b--\n"
    )
}

fn digest(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}

fn name(number: u8) -> String {
    format!("{}.eml", &digest(&format!("{number}@example.org"))[..16])
}

/// The report's row for each member, by its path.
fn members(fonds: &Fonds) -> BTreeMap<String, Value> {
    let rows: Vec<Value> = serde_json::from_str(&fonds.ok(&["report", "A", "--members"])).unwrap();
    let members = rows.into_iter().filter(|row| row["container"].is_string());
    members.map(|row| (row["path"].as_str().unwrap().to_owned(), row)).collect()
}

fn digests(fonds: &Fonds) -> BTreeMap<String, String> {
    let files = members(fonds).into_iter();
    files.filter_map(|(path, row)| Some((path, row["sha256"].as_str()?.to_owned()))).collect()
}

#[test]
fn members_keep_their_paths_and_bytes_when_a_mailbox_grows() {
    let fonds = Fonds::new();
    let mailbox = format!("{SEPARATOR}{}", letter());
    fonds.write("Inbox", &mailbox).ingest("A", &["--no-ocr"]);
    let message = format!("Inbox/{}", name(1));
    let mut expected = BTreeMap::from([
        (format!("{message}/godwit.txt"), digest("dunlin")),
        (format!("{message}/{}", name(0)), digest(FORWARDED)),
        (message, digest(&letter())),
    ]);
    assert_eq!(digests(&fonds), expected);

    let bare = "Message-ID: <2@example.org>\n\nOne field is enough.\n";
    fonds.write("Inbox", format!("{mailbox}\n{SEPARATOR}{bare}\n")).ingest("A", &["--no-ocr"]);
    expected.insert(format!("Inbox/{}", name(2)), digest(bare));
    assert_eq!(digests(&fonds), expected);
    for (path, row) in members(&fonds).iter().filter(|it| it.0.ends_with(".eml")) {
        assert_eq!([&row["mime"], &row["screened"]], ["message/rfc822", "full"], "{path}");
    }
}

#[test]
fn a_message_has_no_name_and_no_word_of_its_members() {
    let fonds = Fonds::new();
    fonds.write("letter.eml", letter());
    let planted = Planted::ingest(fonds, &["--no-ocr"]);

    planted.shows("letter.eml", "kestrel");
    let text = String::from_utf8(planted.public_file("letter.eml", "text").unwrap()).unwrap();
    // The server adds this line, from the members that the caller may see.
    let stored = text.replace(&format!("Attached: godwit.txt, {}\n", name(0)), "");
    assert_eq!(stored.trim(), "From: ann@example.org\nSubject: Emailing: [attachment]\n\nkestrel");
    assert_eq!(planted.row("letter.eml")["people"], "ann@example.org");
    assert!(!planted.staff_find("letter.eml", "lapwing"));
    planted.is_screened_in_full("letter.eml");
}

#[test]
fn a_message_has_no_name_of_an_attachment_of_the_message_that_it_forwards() {
    let fonds = Fonds::new();
    let forwarding = format!(
        "From: bo@example.org\nSubject: godwit.txt\nContent-Type: multipart/mixed; boundary=c\n\n\
         --c\n\nSee godwit.txt below\n--c\nContent-Type: message/rfc822\n\n{}\n--c--\n",
        letter()
    );
    fonds.write("a.eml", forwarding);
    let planted = Planted::ingest(fonds, &["--no-ocr"]);
    let text = String::from_utf8(planted.public_file("a.eml", "text").unwrap()).unwrap();
    assert!(text.contains("See [attachment] below") && !text.contains("godwit"), "{text}");
    assert_eq!(planted.row("a.eml")["subject"], "[attachment]");
}

#[test]
fn a_body_is_read_in_its_character_set_or_is_said_to_be_unread() {
    let fonds = Fonds::new();
    for (charset, body) in [
        ("iso-2022-kr", &b"\x1b$)C\x0e>H3g\x0f"[..]),
        ("hz-gb-2312", b"~{Dc:C~}"),
        ("iso-2022-cn", b"\x1b$)A\x0eDc:C\x0f"),
        ("ibm037", b"\xc8\x85\x93\x93\x96\x40\xa3\x88\x85\x99\x85"),
        ("x-own", b"plain words"),
    ] {
        let header = format!(
            "From: ann@example.org\nTo: bo@example.org\nSubject: Greeting\nMIME-Version: 1.0\n\
             Content-Type: text/plain; charset={charset}\n\n"
        );
        fonds.write(format!("{charset}.eml"), [header.as_bytes(), body].concat());
    }
    let planted = Planted::ingest(fonds, &["--no-ocr"]);
    for (path, words) in
        [("iso-2022-kr.eml", "안녕"), ("hz-gb-2312.eml", "你好"), ("x-own.eml", "plain")]
    {
        planted.shows(path, words);
        planted.is_screened_in_full(path);
    }
    for path in ["iso-2022-cn.eml", "ibm037.eml"] {
        planted.has_unread(path, "character set");
    }
}

#[test]
fn a_message_that_is_cut_short_or_split_says_so() {
    let fonds = Fonds::new();
    fonds.write("cut.eml", letter().split_once("bGlu").unwrap().0);
    let piece = "From: ann@example.org\nTo: bo@example.org\nMIME-Version: 1.0\n\
                 Content-Type: message/partial; id=a; number=2\n\nZHVubGlu\n";
    fonds.write("piece.eml", piece);
    let planted = Planted::ingest(fonds, &["--no-ocr"]);
    planted.has_unread("cut.eml", "cut short");
    planted.has_unread("piece.eml", "one piece of a message");
}

#[test]
fn the_folders_of_maildir_and_apple_mail_hold_messages() {
    let apple = |message: &str| {
        format!("{}\n{message}<?xml version=\"1.0\"?><plist></plist>\n", message.len())
    };
    let partial = letter().replace("\n\nZHVubGlu", "\nX-Apple-Content-Length: 8\n\n");
    let fonds = Fonds::new();
    fonds
        .write("cur/1046765700.M1P2.host:2,S", letter())
        .write("In.mbox/Messages/1.emlx", apple(&letter()))
        .write("In.mbox/Messages/2.partial.emlx", apple(&partial))
        .write("Out.mbox/mbox", format!("{SEPARATOR}{FORWARDED}"))
        .ingest("A", &["--no-ocr"]);

    let paths: Vec<_> = digests(&fonds).into_keys().map(|it| it.replace(&name(0), "0")).collect();
    assert_eq!(
        paths,
        [
            "In.mbox/Messages/1.emlx/0",
            "In.mbox/Messages/1.emlx/godwit.txt",
            "In.mbox/Messages/2.partial.emlx/0",
            "Out.mbox/mbox/0",
            "cur/1046765700.M1P2.host:2,S/0",
            "cur/1046765700.M1P2.host:2,S/godwit.txt",
        ]
    );
}

#[test]
fn a_store_gives_the_same_messages_on_every_run() {
    // In another order, each message is sure to get another random boundary from readpst.
    let [first, second] = [["Proofs", "Royalties"], ["Royalties", "Proofs"]].map(|subjects| {
        let fonds = Fonds::new();
        fonds.write("outlook.pst", store(subjects)).ingest("A", &["--no-ocr"]);
        assert_eq!(fonds.row("A", "outlook.pst")["screened"], "full");
        digests(&fonds)
    });
    assert_eq!(first, second);
    assert_eq!(first.keys().filter(|path| path.starts_with("outlook.pst/Inbox/")).count(), 2);
}

#[test]
fn an_offline_store_that_is_cut_short_gives_its_messages_and_says_so() {
    let mut offline = store(["Proofs", "Royalties"]);
    offline[8..10].copy_from_slice(b"SO");
    // The size that its header declares.
    offline[0xa8..0xac].copy_from_slice(&9000_u32.to_le_bytes());
    let fonds = Fonds::new();
    fonds.write("outlook.ost", offline).ingest("A", &["--no-ocr"]);

    assert_eq!(digests(&fonds).len(), 2);
    let row = fonds.row("A", "outlook.ost");
    assert!(row["unread"].to_string().contains("cut short"), "{row:#}");
}
