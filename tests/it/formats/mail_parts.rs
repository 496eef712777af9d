//! Without unpacking, every part of a message or a mailbox is shown, hidden or named as unread.

use super::planted::Planted;
use crate::support::Fonds;

const HEAD: &str = "From: \"Lee, Ann\" <ann@example.org>\nTo: bob@example.org\n\
                    Date: Tue, 3 Mar 1998 23:30:00 -0800\nSubject: Birds\n";
const CARD: &str = "4111 1111 1111 1111";

fn multipart(kind: &str, parts: &[&str]) -> String {
    let parts: String = parts.iter().map(|part| format!("--{kind}\n{part}\n")).collect();
    format!(
        "Content-Type: multipart/{kind}; boundary={kind}\n\npreamble{kind}\n{parts}--{kind}--\n"
    )
}

#[test]
fn one_body_is_public_and_every_other_part_is_hidden_text() {
    let html =
        format!("Content-Type: text/html\n\n<p>phalarope {CARD}<!-- avocet --><i hidden>knot");
    let alternatives = multipart(
        "alternative",
        &["\nkestrel", &html, "Content-Type: text/enriched\n\n<bold>twite</bold>"],
    );
    let body = multipart(
        "mixed",
        &[
            &alternatives,
            "Content-Type: text/plain\nContent-Description: serin\n\ndunlin",
            "Content-Type: text/calendar\n\nSUMMARY:red\n shank",
            "Content-Type: message/delivery-status\n\nStatus: 5.1.1 godwit",
            "Content-Type: message/rfc822\n\nSubject: plover\nBcc: smew@example.org\n\nlapwing",
            "Content-Type: message/rfc822\nContent-Disposition: attachment\n\nSubject: Old\n\nscaup",
        ],
    );
    let head = format!(
        "stray wigeon\n\n{HEAD}Bcc: Gadwall <g@example.org>\nReceived: from pintail id 7\n\
         X-Note: =?utf-8?b?Z2FyZ2FuZXk=?=\nDKIM-Signature: b=shoveler\n"
    );
    let fonds = Fonds::new();
    fonds.write("all.eml", format!("{head}{body}eider\n"));
    let planted = Planted::ingest(fonds, &["--no-ocr", "--no-unpack"]);

    planted.shows("all.eml", "kestrel dunlin godwit plover lapwing");
    planted.hides("all.eml", "phalarope avocet knot twite serin redshank smew scaup");
    planted.hides("all.eml", "wigeon Gadwall pintail garganey preamblemixed eider");
    assert!(!planted.staff_find("all.eml", "shoveler"));
    planted.is_screened_in_full("all.eml");
    assert_eq!(planted.findings("all.eml").len(), 1);
    let row = planted.row("all.eml");
    assert_eq!([&row["date"], &row["date_source"]], ["1998-03-03T23:30:00-08:00", "mail header"]);
    assert_eq!(row["people"], "Ann Lee; bob@example.org");
}

#[test]
fn a_wrong_type_or_boundary_loses_no_text() {
    let bodies = [
        "Content-Type: text\n\nlapwing",
        "Content-Type: application/octet-stream\n\nlapwing",
        "Content-Type: multipart/mixed\n\nlapwing",
        "Content-Type: multipart/mixed; boundary=a\n\n--b\nContent-Type: text/plain\n\nlapwing\n--b--",
        "Content-Type: text/plain; boundary=a\n\n--a\n\nlapwing\n--a--",
        "Content-Type: text/plain; charset=utf-16\nContent-Transfer-Encoding: base64\n\nA lapwing.",
        "no blank line above the lapwing",
    ];
    let fonds = Fonds::new();
    for (n, body) in bodies.iter().enumerate() {
        fonds.write(format!("{n}.eml"), format!("{HEAD}{body}\n"));
    }
    let apple = format!("{HEAD}\nlapwing\n");
    let list = "<?xml version=\"1.0\"?><plist><string>bittern</string></plist>";
    fonds.write("7.emlx", format!("{}\n{apple}{list}", apple.len()));
    fonds.write("saved", format!("+OK 120 octets\n{HEAD}Message-ID: <a@b>\n\nlapwing"));
    let planted = Planted::ingest(fonds, &["--no-ocr", "--no-unpack"]);

    let names = (0..bodies.len()).map(|n| format!("{n}.eml"));
    for path in names.chain(["7.emlx".into(), "saved".into()]) {
        planted.shows(&path, "lapwing");
        planted.is_screened_in_full(&path);
        assert_eq!(planted.row(&path)["date_source"], "mail header", "{path}");
    }
    planted.hides("7.emlx", "bittern");
    planted.hides("saved", "octets");
}

#[test]
fn attachments_are_named_as_unread_however_they_are_encoded() {
    let picture = "Content-Type: image/gif; name=b.gif\nContent-Disposition: inline\n\nGIF89a";
    let fonds = Fonds::new();
    fonds
        .write("uu.eml", format!("{HEAD}\nknot\nbegin 644 pay.txt\n$4&%Y<@``\n`\nend\nruff\n"))
        .write("inline.eml", HEAD.to_owned() + &multipart("related", &["\nknot", picture]));
    let planted = Planted::ingest(fonds, &["--no-ocr", "--no-unpack"]);

    planted.has_unread("uu.eml", "its attachments (pay.txt)");
    let text = String::from_utf8(planted.public_file("uu.eml", "text").unwrap()).unwrap();
    assert!(text.trim_end().ends_with("Attached: pay.txt\n\nknot\nruff"), "{text}");
    planted.has_unread("inline.eml", "its attachments (b.gif)");
}

#[test]
fn a_mailbox_is_split_at_its_separators_and_nowhere_else() {
    let from = "From ann@example.org Tue Mar  3 23:30:00 1998\n";
    let mailbox = format!(
        "{from}{HEAD}\nHello.\n\nFrom the window a kestrel.\n{CARD}\n\
         {from}From: Ann Lee <ann@example.org>\nDate: 1 Jan 1997 10:00 +0100\nX-A: smew\n\ndunlin\n\
         {from}X-Mozilla-Status: 0009\nFrom: Rook <r@example.org>\n\nbittern\n"
    );
    let from = "From ???@??? Tue Mar 03 23:30:00 1998\n";
    let eudora = format!(
        "{from}{HEAD}Content-Type: multipart/alternative; boundary=\"==1\"\n\n\
         <x-html><html><p>whim<b>brel</b><!-- avocet --></html></x-html>\n\
         {from}{HEAD}\n<x-flowed>godwit\n</x-flowed>\n<x-rich><bold>twite</bold></x-rich>\n\
         Attachment Converted: \"c:\\serin\\poem.doc\"\n"
    );
    let fonds = Fonds::new();
    fonds.write("Inbox", mailbox).write("In.mbx", eudora.replace('\n', "\r"));
    let planted = Planted::ingest(fonds, &["--no-ocr", "--no-unpack"]);

    planted.shows("Inbox", "kestrel dunlin");
    planted.hides("Inbox", "smew bittern Rook");
    assert_eq!(planted.findings("Inbox").len(), 1);
    assert_eq!(planted.row("Inbox")["date"], "1997-01-01T10:00:00+01:00");
    assert_eq!(planted.row("Inbox")["people"], "Ann Lee; bob@example.org");
    planted.shows("In.mbx", "whimbrel godwit twite poem");
    planted.hides("In.mbx", "avocet serin");
    assert!(!planted.public_finds("In.mbx", "flowed"));
    ["Inbox", "In.mbx"].into_iter().for_each(|path| planted.is_screened_in_full(path));
}
