//! A small archive with some of everything, and what must be true of it wherever it is restored.

use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};

use super::original;
use crate::support::{Fonds, Server, id_of, sample};

/// Their output tells of ids, versions, decisions, events, accounts and tokens.
const LISTINGS: [&[&str]; 7] = [
    &["list", "--json"],
    &["manifest", "R"],
    &["report", "R"],
    &["events", "R", "--json"],
    &["decisions", "log", "R"],
    &["user", "list"],
    &["token", "list"],
];

pub struct SampleArchive {
    token: String,
    listings: [String; 7],
}

impl SampleArchive {
    /// The source is deleted, so the store's copies are the only ones.
    pub fn fill(fonds: &Fonds) -> Self {
        fonds.write("a.png", sample::png(1)).write("letter.pdf", sample::pdf("Dear Ada"));
        fonds.write("closed.txt", "closed").write("empty", "");
        fonds
            .write(OsStr::from_bytes(b"tab\tline\n\\.\xff.txt"), "Dŵr 潮 it's\n\\.\n\\N\ttide\r\n");
        fonds.ingest("R", &["--publish", "--copy"]);
        fonds.ok(&["access", "R", "closed.txt", "closed", "--reason", "a\ttab, a \\ and 潮"]);
        fonds.ok(&["user", "add", "ada", "--role", "reviewer"]);
        let token = fonds.ok(&["token", "create", "--role", "reviewer"]);
        fs::remove_dir_all(fonds.path("source")).unwrap();
        Self { token, listings: LISTINGS.map(|args| fonds.ok(args)) }
    }

    #[track_caller]
    pub fn assert_is_in(&self, fonds: &Fonds) {
        assert_eq!(LISTINGS.map(|args| fonds.ok(args)), self.listings);
        self.assert_is_served_by(&fonds.serve(&[]));
    }

    #[track_caller]
    pub fn assert_is_served_by(&self, server: &Server) {
        assert_eq!(server.get(&original("a.png")).body, sample::png(1));
        assert_eq!(server.get(&original("closed.txt")).status, 404);
        let as_staff = server.call("GET", &original("closed.txt")).bearer(&self.token).send();
        assert_eq!(as_staff.text(), "closed");
        let picture = format!("/iiif/image/{}/full/48,32/0/default.jpg", id_of("R", "a.png"));
        assert_eq!(server.get(&picture).status, 200);
        assert!(server.get("/iiif/search/R?q=ada").text().contains("Dear"));
        assert!(server.get("/iiif/search/R?q=%E6%BD%AE").text().contains("Dŵr"));
    }
}
