//! Internet messages (RFC 5322 and MIME).

use std::borrow::Cow;

use mail_parser::{Address, HeaderName, MessageParser, MessagePart, MimeHeaders, PartType};

use super::message::{Message, format_address};
use crate::{
    model::Failure,
    render::{
        original::damaged,
        parse::{markup, mime_text},
    },
    tabular::encoding::decode,
};

pub(super) fn read(bytes: &[u8]) -> Result<Message, Failure> {
    let bytes = normalise(bytes);
    let parsed = MessageParser::new().parse(&bytes).ok_or_else(|| damaged("it has no headers"))?;
    // Old mail has 8-bit headers in the sender's own encoding.
    let repair_header = |name: HeaderName<'_>, value: String| {
        let header = parsed.headers().iter().find(|header| header.name == name);
        let raw = header.and_then(|h| bytes.get(h.offset_start as usize..h.offset_end as usize));
        raw.filter(|_| value.contains(char::REPLACEMENT_CHARACTER)).map_or(value, decode)
    };
    let mut message = Message::default();
    for (label, name, addresses) in [
        ("From", HeaderName::From, parsed.from()),
        ("To", HeaderName::To, parsed.to()),
        ("Cc", HeaderName::Cc, parsed.cc()),
        ("Bcc", HeaderName::Bcc, parsed.bcc()),
    ] {
        message.add_field(
            label,
            addresses.map(|addresses| repair_header(name, format_addresses(addresses))),
        );
    }
    message.add_field("Date", parsed.header_raw("Date").map(str::to_owned));
    message.add_field(
        "Subject",
        parsed.subject().map(|text| repair_header(HeaderName::Subject, text.into())),
    );
    message.attachments = parsed.attachments().map(attachment_name).collect();
    let bodies = parsed.text_bodies().filter_map(|part| {
        let text = mime_text::part_text(&parsed, part)?;
        Some(if matches!(part.body, PartType::Html(_)) { markup::plain_text(&text) } else { text })
    });
    message.body = Some(bodies.collect::<Vec<_>>().join("\n\n"));
    Ok(message)
}

/// Strips a byte order mark, and the line on which Apple Mail gives the message's length.
fn strip_prefix_bytes(bytes: &[u8]) -> &[u8] {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let digits = bytes.iter().take(12).take_while(|byte| byte.is_ascii_digit()).count();
    let count = std::str::from_utf8(&bytes[..digits]).ok().and_then(|text| text.parse().ok());
    let rest = bytes[digits..].trim_ascii_start();
    match count.filter(|_| rest.len() < bytes.len() - digits) {
        Some(count) => &rest[..rest.len().min(count)],
        None => bytes.trim_ascii_start(),
    }
}

/// The parser supports neither UTF-16 nor classic Macintosh line endings.
fn normalise(bytes: &[u8]) -> Cow<'_, [u8]> {
    match strip_prefix_bytes(bytes) {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => decode(bytes).into_bytes().into(),
        bytes if memchr::memchr(b'\n', bytes).is_some() => bytes.into(),
        bytes => bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect(),
    }
}

fn format_addresses(addresses: &Address<'_>) -> String {
    let formatted = addresses.iter().map(|person| format_address(person.name(), person.address()));
    formatted.collect::<Vec<_>>().join(", ")
}

fn attachment_name(part: &MessagePart<'_>) -> String {
    let forwarded = || part.message().and_then(mail_parser::Message::subject);
    part.attachment_name().or_else(forwarded).unwrap_or("(no name)").to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_reads_the_same_however_it_was_saved() {
        let plain = "From: Zoë <z@example.org>\nSubject: Épreuves corrigées\n\nTrès bien reçu.";
        let apple = format!("{}  \n{plain}<?xml version=\"1.0\"?><plist/>", plain.len());
        let wide = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [
            plain.into(),
            plain.replace('\n', "\r\n").into(),
            plain.replace('\n', "\r").into(),
            format!("\u{feff}{plain}").into(),
            encoding_rs::WINDOWS_1252.encode(plain).0.into_owned(),
            apple.into(),
            wide,
        ] {
            assert_eq!(read(&saved).unwrap().to_string(), plain);
        }
    }
}
