//! Mail and other containers on the public pages, in Chromium.

use super::zip;
use crate::support::{Fonds, browser::Browser, id_of};

const MAILBOX: &str = "From x Thu Mar  5 10:00:00 1998
From: Ben <ben@example.org>
Date: 5 Mar 1998 10:00 +0000
Subject: Re: Proofs
Message-ID: <2@example.org>
In-Reply-To: <1@example.org>
Content-Type: text/html

<p>Received.</p><img src='http://127.0.0.1:9/seen.gif'><script>document.title = 'ran'</script>

From x Tue Mar  3 10:00:00 1998
From: Ann <ann@example.org>
Date: 3 Mar 1998 10:00 +0000
Subject: Proofs
Message-ID: <1@example.org>
Content-Type: multipart/mixed; boundary=b

--b

Here they are, <b>at last</b>.
--b
Content-Type: text/plain
Content-Disposition: attachment; filename=chapter.txt

plover
--b--
";

#[test]
fn a_mailbox_is_read_by_date_sender_and_subject_and_in_threads() {
    let fonds = Fonds::new();
    fonds.write("Inbox", MAILBOX).ingest("R", &["--publish"]);
    let (server, browser) = (fonds.serve(&[]), Browser::start());
    browser.open(&server.url(&format!("/browse/R?entry={}", id_of("R", "Inbox"))));
    let cells = browser.text(".messages tbody");
    assert_eq!(
        cells.split_whitespace().collect::<Vec<_>>().join(" "),
        "1998-03-03 Ann Proofs 1998-03-05 Ben Re: Proofs"
    );
    assert_eq!(browser.accessibility_faults(), [""; 0]);

    browser.click(".messages a");
    assert_eq!(browser.text("h1").trim(), "Proofs");
    assert_eq!(browser.text(".message-body").trim(), "Here they are, <b>at last</b>.");
    assert_eq!(browser.text(".attachments a").trim(), "chapter.txt");
    assert_eq!(browser.accessibility_faults(), [""; 0]);

    browser.click(".thread tr:last-child a");
    assert_eq!(browser.text(".message-body").trim(), "Received.");
    assert_eq!(browser.all("main img, main script").len(), 0);
    assert_eq!(browser.errors(), [""; 0]);
}

#[test]
fn a_container_is_paged_and_opens_in_a_viewer() {
    let fonds = Fonds::new();
    let names = Vec::from_iter((0..70).map(|number| format!("{number}.txt")));
    fonds.write("a.zip", zip(&Vec::from_iter(names.iter().map(|it| (&**it, &**it)))));
    fonds.ingest("R", &["--publish"]);
    let (server, browser) = (fonds.serve(&[]), Browser::start());
    let id = id_of("R", "a.zip");
    browser.open(&server.url(&format!("/browse/R?entry={id}")));
    browser.click(".members .pager [rel=next]");
    browser.click(".members .tiles a");
    assert_eq!(browser.text("h1").trim(), "60.txt");
    assert_eq!(browser.text(".crumbs li:last-child").trim(), "a.zip");
    let viewer = browser.property("a[href*='/view/mirador']", "href");
    assert!(server.get(viewer.as_str().unwrap()).text().contains(&format!("/iiif/container/{id}")));

    browser.click(".neighbours a:not(.button)");
    assert_eq!(browser.text(".pager [aria-current]"), "2");
    browser.click("a[href*='/view/mirador']");
    browser.wait_until("document.body.innerText.includes('1 of 70')");
}
