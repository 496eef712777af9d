//! Outlook's messages and whole stores.

use super::{fixtures::compound, planted::Planted, shown::Shown};
use crate::support::Fonds;

fn wide(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn message(body: (&str, &[u8])) -> Vec<u8> {
    let sent = (1_046_765_700_u64 + 11_644_473_600) * 10_000_000;
    let properties = [&[0; 32][..], b"\x40\0\x39\0\0\0\0\0", &sent.to_le_bytes()].concat();
    compound(&[
        ("__properties_version1.0", &properties),
        ("__nameid_version1.0/__substg1.0_00020102", b""),
        ("__substg1.0_0C1A001F", &wide("Zoë")),
        ("__substg1.0_0037001E", b"Les \xe9preuves\0"),
        ("__attach_version1.0_#00000000/__substg1.0_3707001F", &wide("chapter.pdf")),
        body,
    ])
}

/// A property's number and type, and its value.
type Property<'a> = (u16, u16, &'a [u8]);

/// A heap that holds the header of a table, its rows, and each value that is no small number.
fn heap(properties: &[Property<'_>]) -> Vec<u8> {
    let mut parts = vec![b"\xb5\x02\x06\0\x40\0\0\0".to_vec(), Vec::new()];
    for &(id, kind, value) in properties {
        let place = (32 * (parts.len() as u32 + 1)).to_le_bytes();
        let row =
            [&id.to_le_bytes()[..], &kind.to_le_bytes(), if kind == 3 { value } else { &place }];
        parts[1].extend(row.concat());
        parts.push(value.to_vec());
    }
    let mut heap = b"\0\0\xec\xbc\x20\0\0\0\0\0\0\0".to_vec();
    let mut map = vec![parts.len() as u16, 0, 12];
    for part in parts {
        heap.extend(part);
        map.push(heap.len() as u16);
    }
    heap.splice(..2, map.last().unwrap().to_le_bytes());
    heap.extend(map.iter().flat_map(|number| number.to_le_bytes()));
    heap
}

/// A store in the format of Outlook 97, whose Inbox holds a message with each subject.
pub(super) fn store(subjects: [&str; 2]) -> Vec<u8> {
    let top = [&[0; 20][..], &0x8022_u32.to_le_bytes()].concat();
    let mail = |subject: &str| {
        let (class, body) = ((0x1a, 0x1e, &b"IPM.Note"[..]), (0x1000, 0x1e, &b"Yours ever"[..]));
        heap(&[class, (0x37, 0x1e, subject.as_bytes()), (0xc1a, 0x1e, b"Ann"), body])
    };
    let folder = |name| heap(&[(0x3001, 0x1e, name), (0x3602, 3, &[2, 0, 0, 0])]);
    let nodes: [(u32, u32, Vec<u8>); 5] = [
        (0x21, 0, heap(&[(0x3001, 0x1e, b"Papers"), (0x35e0, 0x102, &top)])),
        (0x8022, 0x122, folder(b"Top")),
        (0x8082, 0x8022, folder(b"Inbox")),
        (0x20_0024, 0x8082, mail(subjects[0])),
        (0x20_0044, 0x8082, mail(subjects[1])),
    ];
    let mut file = vec![0; 4096];
    let mut put = |at: u32, bytes: &[u8]| file[at as usize..][..bytes.len()].copy_from_slice(bytes);
    put(0, b"!BDN\0\0\0\0SM\x0e\0\x13\0\x01\x01");
    // The page of nodes, then the page of blocks, each with the id that it ends in.
    put(0xb8, [1, 512, 2, 1024].map(u32::to_le_bytes).as_flattened());
    put(512 + 0x1f0, &[5, 31, 16, 0, 0x81, 0x81, 0, 0, 1]);
    put(1024 + 0x1f0, &[5, 41, 12, 0, 0x80, 0x80, 0, 0, 2]);
    for (n, (id, parent, heap)) in (0..).zip(nodes) {
        let (block, at) = (4 + 4 * n, 1536 + 512 * n);
        put(512 + 16 * n, [id, block, 0, parent].map(u32::to_le_bytes).as_flattened());
        put(1024 + 12 * n, [block, at, heap.len() as u32].map(u32::to_le_bytes).as_flattened());
        put(at, &heap);
    }
    file
}

#[test]
fn a_message_shows_its_body_in_whichever_form_outlook_kept_it() {
    let rich = compressed_rtf::compress_rtf(r"{\rtf1\ansi{\fonttbl{\f0 Arial;}}Voil\'e0.\par}");
    let fonds = Fonds::new();
    fonds
        .write("plain.msg", message(("__substg1.0_1000001F", &wide("Voilà.\r\n"))))
        .write("cut.msg", &message(("__substg1.0_1000001F", b""))[..5000])
        .write("html.msg", message(("__substg1.0_10130102", b"<p>Voil&agrave;.</p>")))
        .write("rich.msg", message(("__substg1.0_10090102", &rich.unwrap())));
    let shown = Shown::of(fonds);

    shown.has("cut.msg", "card", "truncated");
    for path in ["plain.msg", "html.msg", "rich.msg"] {
        assert_eq!(
            shown.text(path).trim(),
            "From: Zoë\nDate: Tue, 04 Mar 2003 08:15:00 UTC\nSubject: Les épreuves\n\
             Attached: chapter.pdf\n\nVoilà.",
            "{path}"
        );
    }
}

#[test]
fn a_store_is_read_as_one_mailbox() {
    let whole = store(["Proofs", "Royalties"]);
    let fonds = Fonds::new();
    fonds.write("outlook.pst", &whole).write("cut.pst", &whole[..600]);
    let shown = Shown::of(fonds);

    shown.has("outlook.pst", "content", "");
    shown.says("outlook.pst", "Subject: Proofs\n\nYours ever");
    shown.says("outlook.pst", "Subject: Royalties\n\nYours ever");
    shown.has("cut.pst", "card", "damaged");
}

#[test]
fn winmail_dat_shows_its_message_and_the_names_of_its_attachments() {
    let attribute = |level: u8, id: u32, value: &[u8]| {
        let sum = value.iter().map(|&byte| u16::from(byte)).sum::<u16>().to_le_bytes();
        [&[level][..], &id.to_le_bytes(), &(value.len() as u32).to_le_bytes(), value, &sum].concat()
    };
    let long_name = [1, 0x3707_001f, 1, 24].map(u32::to_le_bytes);
    let whole = [
        b"\x78\x9f\x3e\x22\x01\0".to_vec(),
        attribute(1, 0x0006_9007, &1251_u64.to_le_bytes()),
        // Too short to guess a code page from.
        attribute(1, 0x0001_8004, b"Proofs \xff\0"),
        attribute(1, 0x0002_800c, b"Yours ever\0"),
        attribute(2, 0x0006_9002, &[0; 14]),
        attribute(2, 0x0001_8010, b"CHAPTE~1.PDF\0"),
        attribute(2, 0x0006_9005, &[long_name.as_flattened(), &wide("chapter.pdf\0")].concat()),
    ]
    .concat();
    let fonds = Fonds::new();
    fonds.write("winmail.dat", &whole).write("cut.dat", &whole[..whole.len() - 9]);
    let shown = Shown::of(fonds);

    let expected = "Subject: Proofs я\nAttached: chapter.pdf\n\nYours ever";
    assert_eq!(shown.text("winmail.dat").trim(), expected);
    shown.has("cut.dat", "card", "truncated");
}

#[test]
fn every_body_and_property_of_a_message_is_read() {
    let rich = |rtf| compressed_rtf::compress_rtf(rtf).unwrap();
    let headers = "Received: from pintail\r\nDate: Tue, 3 Mar 1998 23:30:00 -0800\r\n\r\n";
    let all = compound(&[
        ("__properties_version1.0", &[0; 32]),
        ("__nameid_version1.0/__substg1.0_00020102", b""),
        ("__substg1.0_0C1A001F", &wide("Lee, Ann")),
        ("__substg1.0_0E02001F", &wide("gadwall")),
        ("__substg1.0_007D001F", &wide(headers)),
        ("__substg1.0_1000001F", &wide("kestrel")),
        ("__substg1.0_10130102", b"<p>phalarope<!-- avocet -->"),
        ("__substg1.0_10090102", &rich(r"{\rtf1 twite {\v knot}}")),
        ("__recip_version1.0_#00000000/__substg1.0_3003001F", &wide("smew@example.org")),
    ]);
    let converted = rich(
        r"{\rtf1\fromhtml1 {\*\htmltag <p>}kestrel{\*\htmltag <i hidden>}knot{\*\htmltag </i>}}",
    );
    let fonds = Fonds::new();
    fonds.write("all.msg", all).write("html.msg", message(("__substg1.0_10090102", &converted)));
    let planted = Planted::ingest(fonds, &["--no-ocr"]);

    planted.shows("all.msg", "kestrel");
    planted.hides("all.msg", "pintail gadwall phalarope avocet twite knot smew");
    planted.is_screened_in_full("all.msg");
    assert_eq!(planted.row("all.msg")["date"], "1998-03-03T23:30:00-08:00");
    assert_eq!(planted.row("all.msg")["people"], "Ann Lee");
    planted.shows("html.msg", "kestrel");
    planted.hides("html.msg", "knot");
    planted.has_unread("html.msg", "its attachments (chapter.pdf)");
}
