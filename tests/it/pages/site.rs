//! One mixed accession under a base URL with a path, for the tests that change nothing.

use std::{
    net::TcpListener,
    process::Command,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use image::ImageFormat;
use regex::Regex;
use serde_json::Value;

use crate::{
    image::fixtures::{encoded, plain_pdf, quadrants},
    support::{Fonds, Server, id_of},
};

pub const REFERENCE: &str = "PP/Zoë 1";
pub const ENCODED: &str = "PP/Zo%C3%AB%201";
pub const LETTER: &str = "letters/1998/letter.pdf";
pub const EMPTY: &str = "letters/unsent";
pub const MARKUP: &str = "<img src=x onerror=alert(1)> & <b>.txt";

const DESCRIPTIONS: &str = "filename,dc.title,dc.title@fr,dc.description,dc.creator\n\
    objects,Zoë's papers,Papiers de Zoë,Letters and <i>recordings</i>,Zoë Marsh\n\
    objects/letters,,,Correspondence with the herbarium,\n\
    objects/map.png,Survey map,,,Idris Vane\n";

pub struct Site {
    pub server: Server,
    _fonds: Fonds,
}

impl Site {
    pub fn shared() -> Arc<Self> {
        static SHARED: Mutex<Weak<Site>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        shared.upgrade().unwrap_or_else(|| {
            let site = Arc::new(Self::new());
            *shared = Arc::downgrade(&site);
            site
        })
    }

    fn new() -> Self {
        let fonds = Fonds::new();
        fonds.write("metadata/metadata.csv", DESCRIPTIONS);
        let letter = document(&["Dear Idris", "a heron stood", "the grey heron"]);
        let map = encoded(&quadrants(2400, 1600), ImageFormat::Png);
        let notes = "Seen at dawn: a heron, grey as the\nwater. 手紙を書く。";
        for (name, bytes) in [
            (LETTER, letter),
            ("map.png", map),
            ("notes.txt", notes.into()),
            (MARKUP, "<img src=x onerror=alert(2)> bittern".into()),
        ] {
            fonds.write(format!("objects/{name}"), bytes);
        }
        for folder in [EMPTY, "tapes"] {
            std::fs::create_dir(fonds.path("source/objects").join(folder)).unwrap();
        }
        // Browsers play the sound as it is, and the video only as its surrogate.
        for (source, name) in [("sine=d=4", "tone.wav"), ("testsrc=d=4:s=160x120:r=5", "reel.avi")]
        {
            let mut ffmpeg = Command::new("ffmpeg");
            ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", source]);
            assert!(
                ffmpeg
                    .arg(fonds.path("source/objects/tapes").join(name))
                    .status()
                    .unwrap()
                    .success()
            );
        }
        fonds.ingest(REFERENCE, &["--publish"]);

        // A browser follows the ids, so the base URL must name the port before the server has it.
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let base = format!("http://{address}/archive");
        let command = fonds.command(&["serve", "--listen", &address, "--base-url", &base]);
        Self { server: Server::start(command), _fonds: fonds }
    }

    /// The address of the accession under a route such as `browse`.
    pub fn at(&self, route: &str, query: &str) -> String {
        format!("{}/archive/{route}/{ENCODED}{query}", self.server.origin)
    }

    /// The same for one of its files or folders.
    pub fn entry(&self, route: &str, path: &str) -> String {
        self.at(route, &format!("?entry={}", id_of(REFERENCE, path)))
    }
}

/// A PDF with one line of 12-point Courier on each page, 10 points from the left and 100 up.
pub fn document(lines: &[&str]) -> Vec<u8> {
    let pages: Vec<_> =
        lines.iter().map(|line| format!("BT /F 12 Tf 10 100 Td ({line}) Tj ET")).collect();
    plain_pdf(&pages.iter().map(String::as_str).collect::<Vec<_>>())
}

/// A page that must be there.
#[track_caller]
pub fn page(server: &Server, address: &str) -> String {
    let reply = server.get(address);
    assert_eq!(reply.status, 200, "{address}: {}", reply.text());
    reply.text()
}

/// The first group of each match of `pattern`, with HTML's escapes undone.
pub fn all(html: &str, pattern: &str) -> Vec<String> {
    let pattern = Regex::new(pattern).unwrap();
    let found = pattern.captures_iter(html);
    found.map(|groups| html_escape::decode_html_entities(&groups[1]).into_owned()).collect()
}

/// The string at `pointer` in each member of a JSON array.
pub fn each(array: &Value, pointer: &str) -> Vec<String> {
    let members = array.as_array().unwrap().iter();
    members.map(|member| member.pointer(pointer).unwrap().as_str().unwrap().to_owned()).collect()
}
