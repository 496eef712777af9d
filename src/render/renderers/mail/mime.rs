//! Messages in the Internet's format.

use std::borrow::Cow;

use mail_parser::{
    Address, Encoding, HeaderName, Message, MessageParser, MessagePart, MimeHeaders, PartType,
    decoders::{base64::base64_decode, quoted_printable::quoted_printable_decode},
};

use super::letter::{Letter, correspondent};
use crate::{
    model::Failure,
    render::renderers::{markup, original::damaged},
    transfer::encoding::decode,
};

pub fn read(bytes: &[u8]) -> Result<Letter, Failure> {
    let bytes = normalised(bytes);
    let message = MessageParser::new().parse(&bytes).ok_or_else(|| damaged("it has no headers"))?;
    // Old mail has eight-bit headers in the sender's own encoding.
    let mend = |name: HeaderName<'_>, parsed: String| {
        let header = message.headers().iter().find(|header| header.name == name);
        let raw = header.and_then(|h| bytes.get(h.offset_start as usize..h.offset_end as usize));
        raw.filter(|_| parsed.contains(char::REPLACEMENT_CHARACTER)).map_or(parsed, decode)
    };
    let mut letter = Letter::default();
    for (label, name, addresses) in [
        ("From", HeaderName::From, message.from()),
        ("To", HeaderName::To, message.to()),
        ("Cc", HeaderName::Cc, message.cc()),
        ("Bcc", HeaderName::Bcc, message.bcc()),
    ] {
        letter.field(label, addresses.map(|addresses| mend(name, people(addresses))));
    }
    letter.field("Date", message.header_raw("Date").map(str::to_owned));
    letter.field("Subject", message.subject().map(|text| mend(HeaderName::Subject, text.into())));
    letter.attachments = message.attachments().map(attachment_name).collect();
    let bodies = message.text_bodies().filter_map(|part| {
        let text = characters(&message, part)?;
        Some(if matches!(part.body, PartType::Html(_)) { markup::plain_text(&text) } else { text })
    });
    letter.body = Some(bodies.collect::<Vec<_>>().join("\n\n"));
    Ok(letter)
}

/// The first part that is HTML.
pub fn html_body(message: &Message<'_>) -> Option<String> {
    characters(message, message.parts.iter().find(|part| matches!(part.body, PartType::Html(_)))?)
}

/// Without a byte order mark, or the line on which Apple Mail counts the message's bytes.
fn without_prefix(bytes: &[u8]) -> &[u8] {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let digits = bytes.iter().take(12).take_while(|byte| byte.is_ascii_digit()).count();
    let count = std::str::from_utf8(&bytes[..digits]).ok().and_then(|text| text.parse().ok());
    let rest = bytes[digits..].trim_ascii_start();
    match count.filter(|_| rest.len() < bytes.len() - digits) {
        Some(count) => &rest[..rest.len().min(count)],
        None => bytes.trim_ascii_start(),
    }
}

/// The parser knows neither UTF-16 nor the line ends of the classic Macintosh.
fn normalised(bytes: &[u8]) -> Cow<'_, [u8]> {
    match without_prefix(bytes) {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => decode(bytes).into_bytes().into(),
        bytes if memchr::memchr(b'\n', bytes).is_some() => bytes.into(),
        bytes => bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect(),
    }
}

/// The text of a part, guessed from its bytes where its charset is missing or wrong.
fn characters(message: &Message<'_>, part: &MessagePart<'_>) -> Option<String> {
    let (PartType::Text(text) | PartType::Html(text)) = &part.body else { return None };
    let charset = part.content_type().and_then(|kind| kind.attribute("charset"));
    let is_named = charset.is_some_and(|name| !name.to_ascii_lowercase().contains("ascii"));
    if text.is_ascii() || (is_named && !text.contains(char::REPLACEMENT_CHARACTER)) {
        return Some(text.to_string());
    }
    let raw = message.raw_message.get(part.offset_body as usize..part.offset_end as usize)?;
    let bytes = match part.encoding {
        Encoding::None => Some(raw.to_vec()),
        Encoding::QuotedPrintable => quoted_printable_decode(raw),
        Encoding::Base64 => base64_decode(raw),
    };
    Some(bytes.map_or_else(|| text.to_string(), |bytes| markup::decode(&bytes)))
}

fn people(addresses: &Address<'_>) -> String {
    let each = addresses.iter().map(|person| correspondent(person.name(), person.address()));
    each.collect::<Vec<_>>().join(", ")
}

fn attachment_name(part: &MessagePart<'_>) -> String {
    let forwarded = || part.message().and_then(Message::subject);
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
