//! IBM's Document Content Architecture, which DisplayWrite saved: EBCDIC text among control
//! sequences. The revisable form wraps that in structured fields, and the final form does not.

/// Code page 500, from 0x40.
const EBCDIC: [&str; 3] = [
    " \u{a0}âäàáãåçñ[.<(+!&éêëèíîïìß]$*);^-/ÂÄÀÁÃÅÇÑ¦,%_>?øÉÊËÈÍÎÏÌ`:#@'=\"",
    "Øabcdefghi«»ðýþ±°jklmnopqrªºæ¸Æ¤µ~stuvwxyz¡¿ÐÝÞ®¢£¥·©§¶¼½¾¬|¯¨´×",
    "{ABCDEFGHI\u{ad}ôöòóõ}JKLMNOPQR¹ûüùúÿ\\÷STUVWXYZ²ÔÖÒÓÕ0123456789³ÛÜÙÚ ",
];

/// Starts a control sequence: a class, a count that includes itself, and parameters.
const SEQUENCE: u8 = 0x2b;
const BODY_TEXT: u8 = 0xe8;

pub(super) fn extract_text(bytes: &[u8]) -> Option<String> {
    match bytes {
        [SEQUENCE, ..] => Some(decode_ebcdic(bytes)),
        [_, _, 0xe1, ..] => Some(decode_ebcdic(&body_text(bytes))),
        _ => None,
    }
}

/// A field starts with its length, class, type and format.
fn body_text(mut bytes: &[u8]) -> Vec<u8> {
    let mut body = Vec::new();
    while let Some(&[high, low, class, _, _]) = bytes.first_chunk() {
        let length = usize::from(u16::from_be_bytes([high, low])).clamp(5, bytes.len());
        let (field, rest) = bytes.split_at(length);
        if class == BODY_TEXT {
            body.extend(&field[5..]);
        }
        bytes = rest;
    }
    body
}

fn decode_ebcdic(mut bytes: &[u8]) -> String {
    let table: Vec<char> = EBCDIC.concat().chars().collect();
    let mut text = String::new();
    while let Some(&byte) = bytes.split_off_first() {
        match byte {
            SEQUENCE => {
                let count = bytes.get(1).copied().map_or(0, usize::from);
                bytes = bytes.get(count + 1..).unwrap_or_default();
            }
            0x05 | 0x39 => text.push('\t'),
            0x06 | 0x15 | 0x0c | 0x3a => text.push('\n'),
            0x40.. => text.extend(table.get(usize::from(byte - 0x40))),
            _ => {}
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_give_the_words_without_the_controls() {
        let words = b"\x2b\xd1\x04\x05\xc1\xc2\xc3\x81\x86\x51\x15\xf1\xf9\xf8\xf6";
        assert_eq!(extract_text(words).unwrap(), "Café\n1986");
        let revisable = [b"\0\x06\xe1\x03\0\xc1\0\x14\xe8\x07\0".as_slice(), words].concat();
        assert_eq!(extract_text(&revisable).unwrap(), "Café\n1986");
    }
}
