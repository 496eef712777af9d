//! The members of archives, from the sandbox to the bytes that are served.

use serde_json::Value;

use super::{
    containers::{cabinet, gzipped, rars, tarred},
    fixtures::{run, zipped},
    macintosh::mac_binary,
    planted::Planted,
};
use crate::support::{Fonds, Server, id_of, write};

/// A source that has been published with its members.
pub struct Unpacked {
    server: Server,
    report: Vec<Value>,
    _fonds: Fonds,
}

impl Unpacked {
    pub fn of(fonds: Fonds) -> Self {
        fonds.ingest("A", &["--publish", "--no-ocr"]);
        let report = fonds.ok(&["report", "A", "--members"]);
        let report = serde_json::from_str(&report).unwrap();
        Self { report, server: fonds.serve(&[]), _fonds: fonds }
    }

    #[track_caller]
    pub fn row(&self, path: &str) -> &Value {
        let row = self.report.iter().find(|row| row["path"] == path);
        row.unwrap_or_else(|| panic!("{path} is not in {:?}", self.paths_in("")))
    }

    pub fn paths_in(&self, prefix: &str) -> Vec<&str> {
        let paths = self.report.iter().flat_map(|row| row["path"].as_str());
        paths.filter(|path| path.starts_with(prefix)).collect()
    }

    #[track_caller]
    pub fn has(&self, path: &str, bytes: &[u8]) {
        let row = self.row(path);
        let reply = self.server.get(&format!("/files/{}/original/x", id_of("A", path)));
        assert!(reply.body == bytes, "{row:#}");
    }

    #[track_caller]
    pub fn has_unread(&self, path: &str, words: &str) {
        let row = self.row(path);
        assert!(row["screened"] != "full" && row["unread"].to_string().contains(words), "{row:#}");
    }
}

fn crc16(bytes: &[u8]) -> [u8; 2] {
    let step = |sum: u16, _| sum >> 1 ^ if sum & 1 == 1 { 0xa001 } else { 0 };
    bytes.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u16::from(byte), step)).to_be_bytes()
}

/// A StuffIt 1.5 archive of stored files, each with a name, a resource fork and a data fork.
fn stuffed(files: &[(&str, &[u8], &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for &(name, resources, data) in files {
        let sizes = [resources, data, resources, data].map(|it| (it.len() as u32).to_be_bytes());
        let name = format!("\0\0{}{name:\0<63}TEXTttxt", name.len() as u8 as char);
        let sums = [crc16(resources), crc16(data)];
        let header =
            [name.as_bytes(), &[0; 10], sizes.as_flattened(), sums.as_flattened(), &[0; 6]];
        body.extend([&header.concat()[..], &crc16(&header.concat()), resources, data].concat());
    }
    let length = (body.len() as u32 + 22).to_be_bytes();
    [&b"SIT!\0"[..], &[files.len() as u8], &length, b"rLau\x01", &[0; 7], &body].concat()
}

#[test]
fn every_kind_of_archive_gives_its_members_bytes() {
    let members: [(&str, &[u8]); 1] = [("drafts/Zoë.txt", b"hello")];
    let fonds = Fonds::new();
    write(fonds.path("loose/drafts/Zoë.txt"), "hello");
    run(&fonds.path("loose"), "7zz a ../a.7z drafts");
    fonds
        .write("a.zip", zipped(&members))
        .write("a.tar", tarred(&members))
        .write("a.tar.gz", gzipped(&tarred(&members)))
        .write("a.7z", std::fs::read(fonds.path("a.7z")).unwrap())
        .write("a.cab", cabinet())
        .write("4.rar", &rars()[0])
        .write("5.rar", &rars()[1])
        .write("a.sit.bin", mac_binary(2, "SIT!", &stuffed(&[("Note", b"", b"hello")]), b""))
        .write("log.gz", gzipped(b"The server started.\n"));
    let unpacked = Unpacked::of(fonds);

    for path in ["a.zip", "a.tar", "a.tar.gz", "a.7z", "a.cab", "4.rar", "5.rar"] {
        unpacked.has(&format!("{path}/drafts/Zoë.txt"), b"hello");
        assert_eq!(unpacked.row(path)["screened"], "full", "{:#}", unpacked.row(path));
    }
    unpacked.has("a.sit.bin/Note", b"hello");
    unpacked.has("log.gz/content", b"The server started.\n");
}

#[test]
fn what_cannot_be_unpacked_is_said_and_the_rest_is_kept() {
    let fonds = Fonds::new();
    write(fonds.path("loose/secret.txt"), "secret");
    write(fonds.path("loose/open.txt"), "open");
    run(&fonds.path("loose"), "7zz a -pword ../mixed.7z secret.txt");
    run(&fonds.path("loose"), "7zz a ../mixed.7z open.txt");
    let zip = zipped(&[("first.txt", b"first"), ("second.txt", &[b'x'; 900])]);
    let mut stuffed = stuffed(&[("One", b"", b"spoilt"), ("Two", b"fork", b"sound")]);
    stuffed[22 + 112] ^= 1;
    fonds
        .write("mixed.7z", std::fs::read(fonds.path("mixed.7z")).unwrap())
        .write("cut.zip", &zip[..500])
        .write("cut.tar", &tarred(&[("first.txt", b"first"), ("second.txt", b"second")])[..1024])
        .write("empty.zip", zipped(&[]))
        .write("a.sit", stuffed);
    let unpacked = Unpacked::of(fonds);

    unpacked.has("cut.tar/first.txt", b"first");
    unpacked.has_unread("cut.tar", "the mark of its end is missing");
    unpacked.has_unread("empty.zip", "no member was found");
    assert!(unpacked.row("mixed.7z/secret.txt")["problem"].to_string().contains("password"));
    assert_eq!(unpacked.row("mixed.7z")["unread"].to_string().matches("password").count(), 1);
    unpacked.has("mixed.7z/open.txt", b"open");
    unpacked.has_unread("mixed.7z/secret.txt", "");
    unpacked.has("cut.zip/first.txt", b"first");
    unpacked.has_unread("cut.zip", "ends before its directory");
    unpacked.has_unread("a.sit/One", "");
    unpacked.has("a.sit/Two", b"sound");
    assert_eq!(unpacked.row("a.sit/._Two")["size"], 82 + 4);
}

#[test]
fn the_comment_of_a_zip_is_hidden_text() {
    let mut zip = zipped(&[("a.txt", b"hello")]);
    zip.splice(zip.len() - 2.., *b"\x07\0juniper");
    let fonds = Fonds::new();
    fonds.write("a.zip", zip);
    Planted::ingest(fonds, &["--no-ocr"]).hides("a.zip", "juniper");
}
