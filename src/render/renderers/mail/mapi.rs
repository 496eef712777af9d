//! MAPI properties, in which Microsoft's mail programs store a message in every file format.

use chrono::DateTime;
use encoding_rs::Encoding;

use super::message::{Message, format_address};
use crate::{
    render::{
        original::MAX_IN_MEMORY_BYTES,
        parse::{integer::read_u32_le, markup, rtf},
    },
    tabular::encoding::decode,
};

pub(super) const SUBJECT: u16 = 0x0037;
pub(super) const BODY: u16 = 0x1000;
pub(super) const SHORT_NAME: u16 = 0x3704;
pub(super) const CODE_PAGE: u16 = 0x3FFD;
const SENDER_NAME: [u16; 2] = [0x0C1A, 0x0042];
const SENDER_ADDRESS: [u16; 3] = [0x5D01, 0x0C1F, 0x0065];
const RECIPIENTS: [(&str, u16); 3] = [("To", 0x0E04), ("Cc", 0x0E03), ("Bcc", 0x0E02)];
const RICH_TEXT: u16 = 0x1009;
const HTML: u16 = 0x1013;
const ATTACHMENT_NAME: [u16; 3] = [0x3707, SHORT_NAME, 0x3001];
/// The times of sending and of delivery.
const TIMES: [u16; 2] = [0x0039, 0x0E06];

// Property types.
pub(super) const PT_LONG: u16 = 0x0003;
pub(super) const PT_STRING8: u16 = 0x001E;
pub(super) const PT_UNICODE: u16 = 0x001F;
pub(super) const PT_SYSTIME: u16 = 0x0040;
pub(super) const PT_BINARY: u16 = 0x0102;

/// The properties of one message or one attachment.
pub(super) trait MapiProperties {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>>;
}

/// The code page that a message declares for its own 8-bit text and that of its attachments.
pub(super) type CodePage = Option<&'static Encoding>;

pub(super) fn code_page(properties: &mut impl MapiProperties) -> CodePage {
    rtf::code_page(i32::from_le_bytes(*properties.value(CODE_PAGE, PT_LONG)?.first_chunk()?))
}

/// Reads everything but the attachments.
pub(super) fn read_message(properties: &mut impl MapiProperties) -> Message {
    let encoding = code_page(properties);
    let text = |properties: &mut _, ids: &[u16]| text(properties, ids, encoding);
    let mut message = Message::default();
    let name = text(properties, &SENDER_NAME);
    // Within Exchange, the address is a directory path that means nothing to a reader.
    let address = text(properties, &SENDER_ADDRESS).filter(|address| address.contains('@'));
    message.add_field("From", format_address(name.as_deref(), address.as_deref()));
    for (label, id) in RECIPIENTS {
        message.add_field(label, text(properties, &[id]));
    }
    message.add_field("Date", date(properties));
    message.add_field("Subject", text(properties, &[SUBJECT]));
    message.body = text(properties, &[BODY]).or_else(|| {
        let bytes = properties.value(HTML, PT_BINARY).map(|html| markup::decode(&html));
        Some(markup::plain_text(&bytes.or_else(|| text(properties, &[HTML]))?))
    });
    message.body =
        message.body.or_else(|| decode_rtf_body(&properties.value(RICH_TEXT, PT_BINARY)?));
    message
}

pub(super) fn attachment_name(attachment: &mut impl MapiProperties, encoding: CodePage) -> String {
    text(attachment, &ATTACHMENT_NAME, encoding).unwrap_or_else(|| "(no name)".to_owned())
}

/// The first of these properties that is present, in UTF-16 or in the sender's code page.
fn text(properties: &mut impl MapiProperties, ids: &[u16], encoding: CodePage) -> Option<String> {
    ids.iter().find_map(|&id| {
        let text = match properties.value(id, PT_UNICODE) {
            Some(wide) => encoding_rs::UTF_16LE.decode(&wide).0.into_owned(),
            None => {
                let bytes = properties.value(id, PT_STRING8)?;
                let decoded = encoding.and_then(|encoding| {
                    encoding.decode_without_bom_handling_and_without_replacement(&bytes)
                });
                decoded.map_or_else(|| decode(&bytes), String::from)
            }
        };
        Some(text.replace('\0', "")).filter(|text| !text.trim().is_empty())
    })
}

fn date(properties: &mut impl MapiProperties) -> Option<String> {
    const SECONDS_FROM_1601: i64 = 11_644_473_600;
    let value = TIMES.iter().find_map(|&id| properties.value(id, PT_SYSTIME))?;
    let ticks = i64::from_le_bytes(*value.first_chunk()?);
    let time = DateTime::from_timestamp(ticks / 10_000_000 - SECONDS_FROM_1601, 0)?;
    Some(time.format("%a, %d %b %Y %H:%M:%S UTC").to_string())
}

fn decode_rtf_body(compressed: &[u8]) -> Option<String> {
    let rtf = match compressed.split_at_checked(16)? {
        (header, rtf) if header[8..].starts_with(b"MELA") => rtf.to_vec(),
        // The library allocates as much memory as the header claims.
        (header, _) if read_u32_le(header, 4)? as u64 > MAX_IN_MEMORY_BYTES => return None,
        // The library returns each byte as the character with that code point.
        _ => compressed_rtf::decompress_rtf(compressed).ok()?.chars().map(|c| c as u8).collect(),
    };
    Some(rtf::plain_text(&rtf))
}
