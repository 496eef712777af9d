//! A file that holds one Internet message (RFC 5322 and MIME), as any program saves it.

use std::borrow::Cow;

use super::{
    attachment::AddMember, fields, inspector::MailInspector, member_name, message::Message,
    outline::Part, parts::PartReader,
};
use crate::{
    model::{Failure, Place},
    render::parse::{
        html::source_text,
        mime::{Entity, Header, normalise_line_ends},
    },
    tabular::encoding::decode,
};

pub(crate) fn read(bytes: &[u8], inspector: &mut MailInspector) -> Message {
    let bytes = normalise(bytes);
    let (message, properties) = parse(&bytes);
    source_text::hide(&mut inspector.found, Place::Property, &decode(properties));
    fields::offer_date(&message.header, inspector);
    PartReader::new(inspector).read_message(&message)
}

/// Gives `add` all that [`read`] leaves out of a message that is unpacked.
pub(crate) fn for_each_member(bytes: &[u8], add: AddMember<'_>) -> Result<(), Failure> {
    let bytes = normalise(bytes);
    let mut members = Vec::new();
    Part::of_message(&parse(&bytes).0, 0).into_members(&mut members);
    members.into_iter().try_for_each(add)
}

pub(crate) fn message_key(bytes: &[u8]) -> Option<String> {
    member_name::message_key(&parse(&normalise(bytes)).0.header)
}

/// Returns Apple Mail's property list too.
fn parse(bytes: &[u8]) -> (Entity<'_>, &[u8]) {
    let (bytes, properties) = split_apple_mail(bytes).unwrap_or((bytes.trim_ascii_start(), b""));
    let (header, body) = Header::parse_message(bytes);
    (Entity { header, body }, properties)
}

/// Apple Mail writes the message's length, the message, and a property list.
fn split_apple_mail(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (line, rest) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
    let length: usize = str::from_utf8(line).ok()?.trim().parse().ok()?;
    let is_exact = rest.get(length..).is_some_and(|it| it.trim_ascii().starts_with(b"<?xml"));
    // The length is wrong once the line ends have been converted.
    let end = if is_exact { length } else { memchr::memmem::rfind(rest, b"<?xml")? };
    let (message, properties) = rest.split_at(end);
    properties.trim_ascii().ends_with(b"</plist>").then_some((message, properties))
}

/// Undoes UTF-16, a byte order mark, and the line ends of the classic Macintosh.
fn normalise(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes) {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            normalise_line_ends(decode(bytes).as_bytes()).into_owned().into()
        }
        bytes => normalise_line_ends(bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::mail::inspector::Members;

    #[test]
    fn a_message_reads_the_same_however_it_was_saved() {
        let plain = "From: Zoë <z@example.org>\nSubject: Épreuves corrigées\n\nTrès bien reçu.";
        let apple = format!("{}  \n{plain}<?xml version=\"1.0\"?><plist></plist>", plain.len());
        let wide = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [
            plain.into(),
            plain.replace('\n', "\r\n").into(),
            plain.replace('\n', "\r\r\n").into(),
            plain.replace('\n', "\r").into(),
            plain.replace("\n\n", "\n").into(),
            format!("\u{feff}{plain}").into(),
            format!("250 OK\n\n{plain}").into(),
            encoding_rs::WINDOWS_1252.encode(plain).0.into_owned(),
            apple.into(),
            wide,
        ] {
            assert_eq!(
                read(&saved, &mut MailInspector::new(1000, Members::Listed)).to_string(),
                plain
            );
        }
    }

    #[test]
    fn its_header_keeps_the_first_reference_and_the_last_twenty() {
        let references: String = (0..30).map(|n| format!(" <{n}@b>")).collect();
        let message = format!(
            "From: Ann <ann@b>\nTo: Lee, Bo; Cy Fox\nBcc: d@b\nMessage-ID: <31@b>\n\
             References:{references}\nIn-Reply-To: <30@b>\n"
        );
        let header = read(message.as_bytes(), &mut MailInspector::new(0, Members::Listed)).header;
        let people = header.from.iter().chain(&header.recipients).map(ToString::to_string);
        assert_eq!(people.collect::<Vec<_>>(), ["Ann <ann@b>", "Lee, Bo", "Cy Fox"]);
        let expected: Vec<_> = [0].into_iter().chain(11..=30).map(|n| format!("{n}@b")).collect();
        assert_eq!((header.id.unwrap(), header.references), ("31@b".to_owned(), expected));
    }

    #[test]
    fn parts_past_the_limit_on_depth_are_unread() {
        let mut inspector = MailInspector::new(1000, Members::Listed);
        read("Content-Type: message/rfc822\n\n".repeat(5000).as_bytes(), &mut inspector);
        assert_eq!(inspector.finish().reading.unread, ["parts that are nested more than 30 deep"]);
    }
}
