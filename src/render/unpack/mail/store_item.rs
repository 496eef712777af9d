//! Rewrites what readpst makes of an item, so that it has the same bytes on every run.

use std::{borrow::Cow, collections::HashMap};

use memchr::memmem;
use regex::bytes::{Captures, Regex, Replacer};

use crate::render::{
    mail::{fields, member_name},
    parse::{mime::Header, static_regex::static_regex},
};

const BOUNDARY_START: &str = "--boundary-LibPST-iamunique-";

static_regex!(BOUNDARY: Regex = r"(?-u)--boundary-LibPST-iamunique-(\d+)_-_-");
static_regex!(INVITATION_NAME: Regex = r#"(?-u)name="i\d+\.ics"\nContent-Disposition: attachment; filename="i\d+\.ics""#
);
static_regex!(PRODUCT_VERSION: Regex = r"(?m-u)^PRODID:LibPST v.*");
// The id is a block's number, which changes when the store is compacted. The time is the present.
static_regex!(STAMP: Regex = r"(?m-u)^(?:UID:0x\w+\n|(BEGIN:VJOURNAL\n))DTSTAMP:\w+\n(CREATED:(\w+)\n)?"
);
static_regex!(ESCAPE: Regex = r"(?-u)\\\\|\\n\n?");
// It stands in for every address that is not known, so it would make one person of many.
static_regex!(UNKNOWN_ADDRESS: Regex = r"(?m-u)^From: <MAILER-DAEMON>\n|^(From: .*) <MAILER-DAEMON>$");
static_regex!(RTF_BODY: Regex = r#"(?-u)\n--(--boundary-LibPST-iamunique-\d+_-_-)\nContent-Type: application/rtf\nContent-Transfer-Encoding: base64\nContent-Disposition: attachment;\s+(?:filename\*=\S+\s+)?filename="rtf-body\.rtf"\n\n([A-Za-z0-9+/=\n]*)\n"#
);

pub(super) struct StoreItem {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
    /// In seconds since 1970.
    pub(super) sent: Option<i64>,
}

impl StoreItem {
    /// `extension` is that of the file that readpst wrote.
    pub(super) fn new(extension: &str, bytes: Vec<u8>) -> Self {
        let bytes = fix_calendar(bytes);
        if extension != "eml" {
            let bytes = fold_at_line_breaks(bytes);
            let bytes = match bytes.starts_with(b"BEGIN:VJOURNAL") {
                true => {
                    let start = b"BEGIN:VCALENDAR\nVERSION:2.0\nPRODID:LibPST\n";
                    [start, bytes.trim_ascii_end(), b"\nEND:VCALENDAR\n"].concat()
                }
                false => bytes,
            };
            let name = member_name::with_extension(&member_name::of_bytes(&bytes), extension);
            return Self { name, bytes, sent: None };
        }
        let invitation = "name=\"invitation.ics\"\n\
                          Content-Disposition: attachment; filename=\"invitation.ics\"";
        let bytes = replace(bytes, &INVITATION_NAME, invitation.as_bytes());
        let bytes = replace(bytes, &UNKNOWN_ADDRESS, b"$1");
        let bytes = inline_rtf_bodies(number_boundaries(bytes));
        let date = Header::parse_message(&bytes).0.get("date").and_then(fields::parse_date);
        Self { name: member_name::of(&bytes), bytes, sent: date.map(fields::utc_seconds) }
    }
}

fn replace(bytes: Vec<u8>, pattern: &Regex, replacement: impl Replacer) -> Vec<u8> {
    match pattern.replace_all(&bytes, replacement) {
        Cow::Owned(replaced) => replaced,
        Cow::Borrowed(_) => bytes,
    }
}

fn fix_calendar(bytes: Vec<u8>) -> Vec<u8> {
    let bytes = replace(bytes, &PRODUCT_VERSION, b"PRODID:LibPST");
    replace(bytes, &STAMP, |found: &Captures<'_>| {
        let group = |index| found.get(index).map(|it| it.as_bytes());
        let [start, created] = [1, 2].map(|index| group(index).unwrap_or_default());
        [start, b"DTSTAMP:", group(3).unwrap_or(b"19700101T000000Z"), b"\n", created].concat()
    })
}

/// Folds the line after each `\n` in a value, so that read as plain text it has its own lines, and
/// the `n` does not join the next word.
fn fold_at_line_breaks(bytes: Vec<u8>) -> Vec<u8> {
    replace(bytes, &ESCAPE, |found: &Captures<'_>| match &found[0] {
        b"\\n" => b"\\n\n ".to_vec(),
        other => other.to_vec(),
    })
}

/// Each random number gives way to its place among them.
fn number_boundaries(bytes: Vec<u8>) -> Vec<u8> {
    let mut numbers = HashMap::new();
    replace(bytes, &BOUNDARY, |found: &Captures<'_>| {
        let next = numbers.len() + 1;
        format!("{BOUNDARY_START}{}_-_-", numbers.entry(found[1].to_vec()).or_insert(next))
    })
}

/// readpst attaches a body in RTF as a file, after the other bodies. It becomes the least preferred
/// of their alternatives, so it is shown only if there is no other.
fn inline_rtf_bodies(bytes: Vec<u8>) -> Vec<u8> {
    let mut output = Vec::new();
    let mut copied = 0;
    for found in RTF_BODY.captures_iter(&bytes) {
        let part = found.get_match();
        let boundary = String::from_utf8_lossy(&found[1]);
        let outer = format!("\n--{boundary}\n");
        let inner = format!("\n--rtf-{boundary}\n");
        let first_part = memmem::find(&bytes[..part.end()], outer.as_bytes());
        // Otherwise the message has had its body already, and this is a file of the same name.
        let Some(start) = first_part.filter(|&start| start >= copied) else { continue };
        output.extend(&bytes[copied..start]);
        let header = format!(
            "{outer}Content-Type: multipart/alternative; boundary=\"rtf-{boundary}\"\n\
             {inner}Content-Type: text/rtf\nContent-Transfer-Encoding: base64\n\n"
        );
        output.extend([header.as_bytes(), &found[2]].concat());
        let mut others = &bytes[start..part.start()];
        while let Some(at) = memmem::find(others, outer.as_bytes()) {
            output.extend([&others[..at], inner.as_bytes()].concat());
            others = &others[at + outer.len()..];
        }
        output.extend([others, format!("\n--rtf-{boundary}--\n").as_bytes()].concat());
        copied = part.end();
    }
    if copied == 0 {
        return bytes;
    }
    output.extend(&bytes[copied..]);
    output
}

#[cfg(test)]
mod tests {
    use base64::{Engine, engine::general_purpose::STANDARD};

    use super::*;
    use crate::render::mail::{
        inspector::{MailInspector, Members},
        mime,
    };

    /// As readpst 0.6.76 writes it.
    fn message(random: u32, parts: &[&str]) -> StoreItem {
        let boundary = format!("{BOUNDARY_START}{random}_-_-");
        let parts: String = parts.iter().map(|part| format!("\n--{boundary}\n{part}")).collect();
        let text = format!(
            "From: \"Ann\" <MAILER-DAEMON>\nContent-Type: multipart/mixed;\n\t\
             boundary=\"{boundary}\"\n\n{parts}\n--{boundary}--\n\n"
        );
        StoreItem::new("eml", text.into())
    }

    #[test]
    fn nothing_random_or_of_the_present_is_left() {
        let [first, second] =
            [(17, "20270102T114854Z"), (903, "20280101T000000Z")].map(|(n, now)| {
                let invitation = format!(
                    "Content-Type: text/calendar; name=\"i{n}.ics\"\n\
                 Content-Disposition: attachment; filename=\"i{n}.ics\"\n\n\
                 PRODID:LibPST v0.6.{n}\nUID:0x{n}\nDTSTAMP:{now}\nCREATED:20160802T002639Z\n"
                );
                let journal = format!("BEGIN:VJOURNAL\nDTSTAMP:{now}\nEND:VJOURNAL\n\n");
                [message(n, &[&invitation]), StoreItem::new("ics", journal.into())]
                    .map(|item| (item.name, String::from_utf8(item.bytes).unwrap()))
            });
        assert_eq!(first, second);
        assert!(first[0].1.contains("DTSTAMP:20160802T002639Z\nCREATED:20160802T002639Z\n"));
        assert!(first[1].0.ends_with(".ics") && first[1].1.starts_with("BEGIN:VCALENDAR"));
    }

    #[test]
    fn a_note_on_a_contact_keeps_its_lines() {
        let card = StoreItem::new("vcf", b"NOTE:One\\nC:\\\\new\\n\nEND:VCARD\n".to_vec());
        assert_eq!(card.bytes, b"NOTE:One\\n\n C:\\\\new\\n\nEND:VCARD\n");
    }

    #[test]
    fn a_body_in_rtf_is_shown_only_if_there_is_no_other_and_is_never_an_attachment() {
        let rich = format!(
            "Content-Type: application/rtf\nContent-Transfer-Encoding: base64\n\
             Content-Disposition: attachment; \n        filename*=utf-8''rtf-body.rtf;\n        \
             filename=\"rtf-body.rtf\"\n\n{}\n\n",
            STANDARD.encode(r"{\rtf1 twite}")
        );
        let html = "Content-Type: text/html\n\n<p>kestrel";
        let file = "Content-Type: image/gif; name=a.gif\n\nGIF89a";
        for (parts, body) in [(&[&rich, file][..], "twite"), (&[html, &rich, file], "kestrel")] {
            let mut inspector = MailInspector::new(1000, Members::Listed);
            let shown = mime::read(&message(5, parts).bytes, &mut inspector).to_string();
            assert_eq!(shown, format!("From: Ann\nAttached: a.gif\n\n{body}"));
            let hidden = inspector.finish().hidden;
            assert_eq!(hidden.iter().any(|it| it.text == "twite"), body != "twite");
        }
    }
}
