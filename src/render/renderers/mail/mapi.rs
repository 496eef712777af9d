//! The numbered properties in which Microsoft's mail programs keep a message, whatever the file.

use chrono::DateTime;
use encoding_rs::Encoding;

use super::letter::{Letter, correspondent};
use crate::{
    render::renderers::{
        markup,
        original::{IN_MEMORY, number},
        rtf,
    },
    transfer::encoding::decode,
};

pub const SUBJECT: u16 = 0x0037;
pub const BODY: u16 = 0x1000;
pub const SHORT_NAME: u16 = 0x3704;
pub const CODE_PAGE: u16 = 0x3FFD;
const SENDER_NAME: [u16; 2] = [0x0C1A, 0x0042];
const SENDER_ADDRESS: [u16; 3] = [0x5D01, 0x0C1F, 0x0065];
const RECIPIENTS: [(&str, u16); 3] = [("To", 0x0E04), ("Cc", 0x0E03), ("Bcc", 0x0E02)];
const RICH_TEXT: u16 = 0x1009;
const HTML: u16 = 0x1013;
const ATTACHMENT_NAME: [u16; 3] = [0x3707, SHORT_NAME, 0x3001];
/// When it was sent, and when delivered.
const TIMES: [u16; 2] = [0x0039, 0x0E06];

// The types of values.
pub const NUMBER: u16 = 0x0003;
pub const NARROW: u16 = 0x001E;
pub const WIDE: u16 = 0x001F;
pub const TIME: u16 = 0x0040;
pub const BYTES: u16 = 0x0102;

/// Those of one message or of one attachment.
pub trait Properties {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>>;
}

/// The code page that a message names for its own 8-bit text and that of its attachments.
pub type CodePage = Option<&'static Encoding>;

pub fn code_page(message: &mut impl Properties) -> CodePage {
    rtf::code_page(i32::from_le_bytes(*message.value(CODE_PAGE, NUMBER)?.first_chunk()?))
}

/// All but the attachments.
pub fn letter(message: &mut impl Properties) -> Letter {
    let page = code_page(message);
    let text = |message: &mut _, ids: &[u16]| text(message, ids, page);
    let mut letter = Letter::default();
    let name = text(message, &SENDER_NAME);
    // Within Exchange, the address is a directory path that means nothing to a reader.
    let address = text(message, &SENDER_ADDRESS).filter(|address| address.contains('@'));
    letter.field("From", correspondent(name.as_deref(), address.as_deref()));
    for (label, id) in RECIPIENTS {
        letter.field(label, text(message, &[id]));
    }
    letter.field("Date", date(message));
    letter.field("Subject", text(message, &[SUBJECT]));
    letter.body = text(message, &[BODY]).or_else(|| {
        let bytes = message.value(HTML, BYTES).map(|html| markup::decode(&html));
        Some(markup::plain_text(&bytes.or_else(|| text(message, &[HTML]))?))
    });
    letter.body = letter.body.or_else(|| rich_text(&message.value(RICH_TEXT, BYTES)?));
    letter
}

pub fn name(attachment: &mut impl Properties, page: CodePage) -> String {
    text(attachment, &ATTACHMENT_NAME, page).unwrap_or_else(|| "(no name)".to_owned())
}

/// The first of these properties that is there, in UTF-16 or in the sender's code page.
fn text(of: &mut impl Properties, ids: &[u16], page: CodePage) -> Option<String> {
    ids.iter().find_map(|&id| {
        let text = match of.value(id, WIDE) {
            Some(wide) => encoding_rs::UTF_16LE.decode(&wide).0.into_owned(),
            None => {
                let bytes = of.value(id, NARROW)?;
                let read = page.and_then(|page| {
                    page.decode_without_bom_handling_and_without_replacement(&bytes)
                });
                read.map_or_else(|| decode(&bytes), String::from)
            }
        };
        Some(text.replace('\0', "")).filter(|text| !text.trim().is_empty())
    })
}

fn date(message: &mut impl Properties) -> Option<String> {
    const SECONDS_FROM_1601: i64 = 11_644_473_600;
    let value = TIMES.iter().find_map(|&id| message.value(id, TIME))?;
    let ticks = i64::from_le_bytes(*value.first_chunk()?);
    let time = DateTime::from_timestamp(ticks / 10_000_000 - SECONDS_FROM_1601, 0)?;
    Some(time.format("%a, %d %b %Y %H:%M:%S UTC").to_string())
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
