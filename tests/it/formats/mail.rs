//! Messages, mailboxes, and pages that a browser saved.

use base64::{Engine, engine::general_purpose::STANDARD};
use image::ImageFormat;
use plist::Value;

use super::{
    fixtures::{encoded, quadrants},
    shown::Shown,
};
use crate::support::Fonds;

const MESSAGE: &str = "Return-Path: <zoe@example.org>
From: =?utf-8?q?Zo=C3=AB?= <zoe@example.org>
To: archive@example.org
Date: Tue, 04 Mar 2003 09:15:00 +0100
Subject: =?iso-8859-1?q?=C9preuves?=
MIME-Version: 1.0
Content-Type: multipart/mixed; boundary=b

--b
Content-Type: text/html; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable

<html><body><p>Voil=E0.</p></body></html>
--b
Content-Type: application/pdf
Content-Disposition: attachment; filename=chapter.pdf

%PDF
--b--
";

const READ: &str = "From: Zoë <zoe@example.org>
To: archive@example.org
Date: Tue, 04 Mar 2003 09:15:00 +0100
Subject: Épreuves
Attached: chapter.pdf

Voilà.";

/// As Safari saves a page with its picture.
fn web_archive() -> Vec<u8> {
    let resource = |address: &str, data: Vec<u8>| {
        let fields = [("WebResourceURL", address.into()), ("WebResourceData", Value::Data(data))];
        Value::Dictionary(fields.into_iter().collect())
    };
    let page = resource("http://example.org/", b"<p>Saved<img src=p/a.png width=400>".to_vec());
    let picture = resource("http://example.org/p/a.png", encoded(&quadrants(), ImageFormat::Png));
    let fields = [("WebMainResource", page), ("WebSubresources", vec![picture].into())];
    let mut bytes = Vec::new();
    Value::Dictionary(fields.into_iter().collect()).to_writer_binary(&mut bytes).unwrap();
    bytes
}

#[test]
fn mail_shows_its_headers_its_body_and_the_names_of_its_attachments() {
    let separator = "From zoe@example.org Tue Mar  4 09:15:00 2003\n";
    let second = "From: ann@example.org\nSubject: Reply\n\n>From now on, yes.\n";
    let saved_page = format!(
        "MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary=\"b\"\r\n\r\n--b\r\n\
         Content-Type: text/html\r\n\r\n<html><body>Saved<img src=\"p/a.png\" width=400>\r\n--b\r\n\
         Content-Type: image/png\r\nContent-Location: file:///C:/p/a.png\r\n\
         Content-Transfer-Encoding: base64\r\n\r\n{}\r\n--b--\r\n",
        STANDARD.encode(encoded(&quadrants(), ImageFormat::Png)),
    );
    let fonds = Fonds::new();
    fonds
        .write("message.eml", MESSAGE)
        .write("cur/1046765700.M1P2.host:2,S", MESSAGE.replace('\n', "\r\n"))
        .write("Inbox", format!("{separator}{MESSAGE}\n{separator}{second}"))
        .write("bare.mbox", format!("{separator}\nNo headers at all\n"))
        .write("saved.webarchive", web_archive())
        .write("saved.mht", saved_page);
    let shown = Shown::of(fonds);

    assert_eq!(shown.text("message.eml").trim(), READ);
    assert_eq!(shown.text("cur/1046765700.M1P2.host:2,S").trim(), READ);
    shown.says("Inbox", READ);
    shown.says("Inbox", "Subject: Reply\n\nFrom now on, yes.");
    shown.has("bare.mbox", "content", "");
    for path in ["saved.mht", "saved.webarchive"] {
        assert_eq!(shown.text(path).trim(), "Saved");
        assert!(shown.thumbnail(path).pixels().any(|it| it[1] > 180 && it[0] < 60), "{path}");
    }
}
