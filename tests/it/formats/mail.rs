//! Messages, mailboxes, Outlook files and pages saved as MHTML.

use std::io::{Cursor, Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use image::ImageFormat;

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

fn outlook_message() -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_storage("__nameid_version1.0").unwrap();
    file.create_storage("__attach_version1.0_#00000000").unwrap();
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let sent = (1_046_765_700_u64 + 11_644_473_600) * 10_000_000;
    let properties = [&[0; 32][..], b"\x40\0\x39\0\0\0\0\0", &sent.to_le_bytes()].concat();
    for (name, bytes) in [
        ("__properties_version1.0", properties),
        ("__substg1.0_0C1A001F", wide("Zoë")),
        ("__substg1.0_0037001E", b"Les \xe9preuves\0".to_vec()),
        ("__substg1.0_1000001F", wide("Voilà.\r\n")),
        ("__attach_version1.0_#00000000/__substg1.0_3707001F", wide("chapter.pdf")),
    ] {
        file.create_stream(name).unwrap().write_all(&bytes).unwrap();
    }
    file.into_inner().into_inner()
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
        .write("outlook.msg", outlook_message())
        .write("saved.mht", saved_page);
    let shown = Shown::of(fonds);

    assert_eq!(shown.text("message.eml").trim(), READ);
    assert_eq!(shown.text("cur/1046765700.M1P2.host:2,S").trim(), READ);
    shown.says("Inbox", READ);
    shown.says("Inbox", "Subject: Reply\n\nFrom now on, yes.");
    assert_eq!(
        shown.text("outlook.msg").trim(),
        "From: Zoë\nDate: Tue, 04 Mar 2003 08:15:00 UTC\nSubject: Les épreuves\n\
         Attached: chapter.pdf\n\nVoilà."
    );
    assert_eq!(shown.text("saved.mht").trim(), "Saved");
    assert!(shown.thumbnail("saved.mht").pixels().any(|it| it[1] > 180 && it[0] < 60));
}
