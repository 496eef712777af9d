//! MAPI properties, in which Microsoft's mail programs store a message in every file format.

use chrono::{DateTime, Utc};
use encoding_rs::Encoding;

use super::{
    attachment::AddMember, body_text, fields, inspector::MailInspector, message::Message,
    outline::BodyText,
};
use crate::{
    model::{Correspondent, DateSource, Failure, Place},
    render::{
        known_text::KnownText,
        original::MAX_IN_MEMORY_BYTES,
        parse::{integer::read_u32_le, markup, mime::Header, rtf},
    },
    tabular::encoding::decode,
};

/// A longer binary value is no key or identifier, and may hold text.
const MAX_IDENTIFIER_BYTES: usize = 2000;

pub(super) const SUBJECT: u16 = 0x0037;
const SENT: u16 = 0x0039;
pub(super) const BODY: u16 = 0x1000;
pub(super) const DISPLAY_NAME: u16 = 0x3001;
pub(super) const CODE_PAGE: u16 = 0x3FFD;
pub(super) const SENDER_NAME: [u16; 2] = [0x0C1A, 0x0042];
const SENDER_ADDRESS: [u16; 3] = [0x5D01, 0x0C1F, 0x0065];
pub(super) const RECIPIENTS: [(&str, u16); 2] = [("To", 0x0E04), ("Cc", 0x0E03)];
pub(super) const TRANSPORT_HEADERS: u16 = 0x007D;
pub(super) const ATTACHMENT_DATA: u16 = 0x3701;
const RICH_TEXT: u16 = 0x1009;
const HTML: u16 = 0x1013;
const RECIPIENT_TYPE: u16 = 0x0C15;
/// To and Cc. The third is Bcc.
const OPEN_RECIPIENT_TYPES: [u32; 2] = [1, 2];
const RECIPIENT_ADDRESS: [u16; 2] = [0x39FE, 0x3003];
/// The times of sending and of delivery.
const TIMES: [u16; 2] = [SENT, 0x0E06];

// Property types.
pub(super) const MULTI_VALUED: u16 = 0x1000;
pub(super) const PT_LONG: u16 = 0x0003;
pub(super) const PT_STRING8: u16 = 0x001E;
pub(super) const PT_UNICODE: u16 = 0x001F;
pub(super) const PT_SYSTIME: u16 = 0x0040;
pub(super) const PT_BINARY: u16 = 0x0102;

/// The properties of one message or one attachment.
pub(super) trait MapiProperties {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>>;

    /// The type and value of each property of variable size for which `is_wanted(id)`.
    fn values(&mut self, is_wanted: fn(u16) -> bool) -> Vec<(u16, Vec<u8>)>;
}

/// The code page that a message declares for its own 8-bit text and that of its attachments.
pub(super) type CodePage = Option<&'static Encoding>;

pub(super) fn code_page(properties: &mut impl MapiProperties) -> CodePage {
    rtf::code_page(number(properties, CODE_PAGE)?.cast_signed())
}

pub(super) fn number(properties: &mut impl MapiProperties, id: u16) -> Option<u32> {
    properties.value(id, PT_LONG)?.first_chunk().copied().map(u32::from_le_bytes)
}

/// Reads everything but the attachments and the table of recipients.
pub(super) fn read_message(
    properties: &mut impl MapiProperties,
    inspector: &mut MailInspector,
) -> Message {
    let encoding = code_page(properties);
    let text = |properties: &mut _, ids: &[u16]| text(properties, ids, encoding);
    let mut message = Message::default();
    let name = text(properties, &SENDER_NAME);
    // Within Exchange, the address is a directory path that means nothing to a reader.
    let address = text(properties, &SENDER_ADDRESS).filter(|address| address.contains('@'));
    message.add_people("From", vec![Correspondent { name, address }]);
    for (label, id) in RECIPIENTS {
        let names = text(properties, &[id]);
        let people = fields::named_people(names.as_deref().unwrap_or_default());
        message.add_to_header(label, &people);
        message.people.extend(people);
        message.add_field(label, names);
    }
    let time = sent_at(properties);
    message.add_field("Date", time.map(|it| it.format("%a, %d %b %Y %H:%M:%S UTC").to_string()));
    message.add_field("Subject", text(properties, &[SUBJECT]));

    let transport = text(properties, &[TRANSPORT_HEADERS]).unwrap_or_default();
    let (header, rest) = Header::parse_message(transport.as_bytes());
    fields::hide(&header, &[], inspector);
    inspector.hide_routing(decode(rest));
    // Only the header has the sender's time zone.
    let date = header.get("date").and_then(fields::parse_date);
    inspector.found.offer_date(DateSource::Mail, date.or(time.map(|it| it.fixed_offset().into())));

    let mut bodies = Vec::new();
    for (body, media_type) in text_bodies(properties) {
        bodies.push(body_text::read(&body, media_type, &mut message.attachments, inspector));
    }
    match properties.value(RICH_TEXT, PT_BINARY).map(|compressed| decompress_rtf(&compressed)) {
        Some(Some(rich)) => bodies.push(rtf::read_body(&rich, &mut inspector.found)),
        Some(None) => inspector.found.mark_unread("its body in RTF, which is damaged"),
        None => {}
    }
    message.body = inspector.choose_body(bodies);
    let mut shown = KnownText::of([message.to_string().as_str()]);
    hide_properties(properties, encoding, &mut shown, inspector);
    message
}

/// Its plain and its HTML body, with their media types.
fn text_bodies(properties: &mut impl MapiProperties) -> [(BodyText, &'static str); 2] {
    let encoding = code_page(properties);
    let html = properties.value(HTML, PT_BINARY).map(|html| markup::decode(&html));
    let html = html.or_else(|| text(properties, &[HTML], encoding));
    [(text(properties, &[BODY], encoding), "text/plain"), (html, "text/html")]
        .map(|(body, media_type)| (BodyText::new(body.unwrap_or_default()), media_type))
}

/// Gives `add` the files that are encoded within its bodies.
pub(super) fn for_each_encoded_file(
    properties: &mut impl MapiProperties,
    add: AddMember<'_>,
) -> Result<(), Failure> {
    text_bodies(properties).into_iter().flat_map(|(body, _)| body.files).try_for_each(add)
}

/// Puts the To and Cc rows of its table of recipients, which have addresses, in its header.
pub(super) fn set_recipients(message: &mut Message, recipients: &[Correspondent]) {
    if !recipients.is_empty() {
        message.header.recipients.clear();
        message.add_to_header("To", recipients);
    }
}

/// `None` unless the row is in To or Cc.
pub(super) fn recipient(
    row: &mut impl MapiProperties,
    encoding: CodePage,
) -> Option<Correspondent> {
    // The upper bits are flags.
    OPEN_RECIPIENT_TYPES.contains(&(number(row, RECIPIENT_TYPE)? & 0xFF)).then(|| Correspondent {
        name: text(row, &[DISPLAY_NAME], encoding),
        address: text(row, &RECIPIENT_ADDRESS, encoding).filter(|it| it.contains('@')),
    })
}

/// Hides the text of each property that is not a body, unless it is `known`.
pub(super) fn hide_properties(
    properties: &mut impl MapiProperties,
    encoding: CodePage,
    known: &mut KnownText,
    inspector: &mut MailInspector,
) {
    let is_other =
        |id| !matches!(id, BODY | HTML | RICH_TEXT | TRANSPORT_HEADERS | ATTACHMENT_DATA);
    for (kind, bytes) in properties.values(is_other) {
        let text = match kind & !MULTI_VALUED {
            PT_UNICODE => encoding_rs::UTF_16LE.decode(&bytes).0.into_owned(),
            PT_STRING8 => decode_narrow(&bytes, encoding),
            _ if bytes.len() <= MAX_IDENTIFIER_BYTES => continue,
            _ => {
                inspector.found.mark_unread("its binary properties");
                continue;
            }
        };
        known.hide_if_new(&mut inspector.found, Place::Header, &text);
    }
}

pub(super) fn decode_narrow(bytes: &[u8], encoding: CodePage) -> String {
    let decoded =
        encoding.and_then(|it| it.decode_without_bom_handling_and_without_replacement(bytes));
    decoded.map_or_else(|| decode(bytes), String::from)
}

/// The first of these properties that is present, in UTF-16 or in the sender's code page.
pub(super) fn text(
    properties: &mut impl MapiProperties,
    ids: &[u16],
    encoding: CodePage,
) -> Option<String> {
    ids.iter().find_map(|&id| {
        let text = match properties.value(id, PT_UNICODE) {
            Some(wide) => encoding_rs::UTF_16LE.decode(&wide).0.into_owned(),
            None => decode_narrow(&properties.value(id, PT_STRING8)?, encoding),
        };
        Some(text.replace('\0', "")).filter(|text| !text.trim().is_empty())
    })
}

pub(super) fn sent_at(properties: &mut impl MapiProperties) -> Option<DateTime<Utc>> {
    const SECONDS_FROM_1601: i64 = 11_644_473_600;
    let value = TIMES.iter().find_map(|&id| properties.value(id, PT_SYSTIME))?;
    let ticks = i64::from_le_bytes(*value.first_chunk()?);
    DateTime::from_timestamp(ticks / 10_000_000 - SECONDS_FROM_1601, 0)
}

fn decompress_rtf(compressed: &[u8]) -> Option<Vec<u8>> {
    let rtf = match compressed.split_at_checked(16)? {
        (header, rtf) if header[8..].starts_with(b"MELA") => rtf.to_vec(),
        // The library allocates as much memory as the header claims.
        (header, _) if read_u32_le(header, 4)? as u64 > MAX_IN_MEMORY_BYTES => return None,
        // The library returns each byte as the character with that code point.
        _ => compressed_rtf::decompress_rtf(compressed).ok()?.chars().map(|c| c as u8).collect(),
    };
    Some(rtf)
}
