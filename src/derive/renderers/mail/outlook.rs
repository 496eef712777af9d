//! Outlook's `.msg`: a compound file with one stream for each property.

use std::{
    io::{Read, Seek},
    path::{Path, PathBuf},
};

use cfb::CompoundFile;
use chrono::DateTime;

use super::letter::{Letter, correspondent};
use crate::{
    crawl::transfer::encoding::decode,
    derive::renderers::{
        markup,
        original::{IN_MEMORY, damaged, number, unreadable},
        rtf,
    },
    model::Failure,
};

const SUBJECT: u16 = 0x0037;
const SENDER_NAME: [u16; 2] = [0x0C1A, 0x0042];
const SENDER_ADDRESS: [u16; 3] = [0x5D01, 0x0C1F, 0x0065];
const RECIPIENTS: [(&str, u16); 3] = [("To", 0x0E04), ("Cc", 0x0E03), ("Bcc", 0x0E02)];
const BODY: u16 = 0x1000;
const RICH_TEXT: u16 = 0x1009;
const HTML: u16 = 0x1013;
const ATTACHMENT_NAME: [u16; 3] = [0x3707, 0x3704, 0x3001];
/// When it was sent, and when delivered, each with the type of a time.
const TIMES: [u32; 2] = [0x0039_0040, 0x0E06_0040];

pub fn read(file: impl Read + Seek) -> Result<Letter, Failure> {
    let mut store = Properties(CompoundFile::open(file).map_err(unreadable)?);
    let root = Path::new("/");
    let mut letter = Letter::default();
    let name = store.text(root, &SENDER_NAME);
    // Within Exchange, the address is a directory path that means nothing to a reader.
    let address = store.text(root, &SENDER_ADDRESS).filter(|address| address.contains('@'));
    letter.field("From", correspondent(name.as_deref(), address.as_deref()));
    for (label, id) in RECIPIENTS {
        letter.field(label, store.text(root, &[id]));
    }
    letter.field("Date", store.date());
    letter.field("Subject", store.text(root, &[SUBJECT]));
    letter.body = store.text(root, &[BODY]).or_else(|| {
        let bytes = store.stream(root, HTML, "0102").map(|html| markup::decode(&html));
        Some(markup::plain_text(&bytes.or_else(|| store.text(root, &[HTML]))?))
    });
    letter.body = letter.body.or_else(|| rich_text(&store.stream(root, RICH_TEXT, "0102")?));
    let attached = store.0.read_root_storage().filter(|it| it.name().starts_with("__attach"));
    for folder in attached.map(|it| it.path().to_owned()).collect::<Vec<PathBuf>>() {
        let name = store.text(&folder, &ATTACHMENT_NAME);
        letter.attachments.push(name.unwrap_or_else(|| "(no name)".to_owned()));
    }
    if letter.is_empty() { Err(damaged("it holds no message")) } else { Ok(letter) }
}

fn rich_text(packed: &[u8]) -> Option<String> {
    let rtf = match packed.split_at_checked(16)? {
        (header, rtf) if header[8..].starts_with(b"MELA") => rtf.to_vec(),
        // The library sets aside as much memory as the header claims.
        (header, _) if number(header, 4)? as u64 > IN_MEMORY => return None,
        // It gives each byte as the character of that number.
        _ => compressed_rtf::decompress_rtf(packed).ok()?.chars().map(|c| c as u8).collect(),
    };
    Some(rtf::plain_text(&rtf))
}

struct Properties<F>(CompoundFile<F>);

impl<F: Read + Seek> Properties<F> {
    fn bytes(&mut self, path: &Path) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        self.0.open_stream(path).ok()?.take(IN_MEMORY).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }

    fn stream(&mut self, folder: &Path, id: u16, kind: &str) -> Option<Vec<u8>> {
        self.bytes(&folder.join(format!("__substg1.0_{id:04X}{kind}")))
    }

    /// The first of these properties that is there, in UTF-16 or in the sender's code page.
    fn text(&mut self, folder: &Path, ids: &[u16]) -> Option<String> {
        ids.iter().find_map(|&id| {
            let text = match self.stream(folder, id, "001F") {
                Some(wide) => encoding_rs::UTF_16LE.decode(&wide).0.into_owned(),
                None => decode(&self.stream(folder, id, "001E")?),
            };
            Some(text.replace('\0', "")).filter(|text| !text.trim().is_empty())
        })
    }

    fn date(&mut self) -> Option<String> {
        const SECONDS_FROM_1601: i64 = 11_644_473_600;
        let table = self.bytes("/__properties_version1.0".as_ref())?;
        let rows = table.get(32..)?.as_chunks::<16>().0;
        let row = |tag: &u32| rows.iter().find(|row| row.starts_with(&tag.to_le_bytes()));
        let ticks = i64::from_le_bytes(*TIMES.iter().find_map(row)?.last_chunk()?);
        let time = DateTime::from_timestamp(ticks / 10_000_000 - SECONDS_FROM_1601, 0)?;
        Some(time.format("%a, %d %b %Y %H:%M:%S UTC").to_string())
    }
}
