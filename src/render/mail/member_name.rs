//! Names a message that is a member. Ids and decisions follow from these names, so the formula must
//! never change. It is a hash because the name of a restricted file is public.

use std::io::{self, BufRead, BufReader, Read};

use sha2::{Digest, Sha256};

use super::message_ids;
use crate::render::parse::mime::{Header, normalise_line_ends};

/// From the Message-ID, or else from Date, From, To and Subject. `None` if it has none of them.
pub(super) fn from_header(header: &Header) -> Option<String> {
    if let Some(id) = message_ids::message_id(header) {
        return Some(name(Sha256::new_with_prefix(id)));
    }
    let unfolded = |value: &str| value.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    let values =
        ["date", "from", "to", "subject"].map(|it| unfolded(header.get(it).unwrap_or_default()));
    let has_any = values.iter().any(|value| !value.is_empty());
    has_any.then(|| name(Sha256::new_with_prefix(values.join("\n"))))
}

/// What the copies of a message share. Without a Message-ID or a Date, different messages could too.
pub(super) fn message_key(header: &Header) -> Option<String> {
    let has_date = header.get("date").is_some_and(|date| !date.trim().is_empty());
    from_header(header).filter(|_| has_date || message_ids::message_id(header).is_some())
}

/// From the body without its line ends. `head` is the start of `message`.
pub(super) fn from_body(head: &[u8], message: impl Read) -> io::Result<String> {
    let is_kept = |byte: &u8| !matches!(byte, b'\r' | b'\n');
    let head = normalise_line_ends(head);
    let header_length = head.len() - Header::parse_message(&head).1.len();
    let mut to_skip = head[..header_length].iter().copied().filter(is_kept).count();
    let mut hasher = Sha256::new();
    let mut message = BufReader::new(message);
    while let buffer @ [_, ..] = message.fill_buf()? {
        let kept: Vec<_> = buffer.iter().copied().filter(is_kept).collect();
        hasher.update(kept.get(to_skip..).unwrap_or_default());
        to_skip = to_skip.saturating_sub(kept.len());
        let length = buffer.len();
        message.consume(length);
    }
    Ok(name(hasher))
}

/// For a message that is in memory.
pub(crate) fn of(message: &[u8]) -> String {
    from_header(&Header::parse_message(&normalise_line_ends(message)).0)
        .unwrap_or_else(|| from_body(message, message).expect("reading a slice cannot fail"))
}

/// For what has no header to be named from.
pub(crate) fn of_bytes(bytes: &[u8]) -> String {
    name(Sha256::new_with_prefix(bytes))
}

pub(crate) fn with_extension(name: &str, extension: &str) -> String {
    format!("{}.{extension}", name.trim_end_matches(".eml"))
}

fn name(hasher: Sha256) -> String {
    format!("{}.eml", hex::encode(&hasher.finalize()[..8]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formula_is_fixed() {
        for (message, expected) in [
            ("Subject: a\nMessage-ID:\n <1@example.org> (added)\n\nb", "ab6f5b02dde34697.eml"),
            ("Message-Id: 1@example.org\n", "ab6f5b02dde34697.eml"),
            (
                "Subject: Two\n\tbirds\nFrom: ann\nDate: today\nMessage-ID: <>\n\nb",
                "2ed020cd6003a544.eml",
            ),
            ("Cc: bob\n\nTwo\nbirds\n", "b14b387026dd01a8.eml"),
        ] {
            for line_end in ["\n", "\r\n", "\r"] {
                assert_eq!(of(message.replace('\n', line_end).as_bytes()), expected, "{message}");
            }
        }
    }
}
