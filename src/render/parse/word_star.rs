//! WordStar: ASCII, with the high bit marking word ends and soft line breaks.

use crate::tabular::encoding::decode;

/// Delimits a header, a font change or a note. Its length follows.
const SEQUENCE: u8 = 0x1d;

/// Detects a document from before release 5, which has no header and passes for text with odd
/// accents.
pub(crate) fn is_headerless(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(8000)];
    memchr::memmem::find(start, b"\x8d\n").is_some() && {
        let letters = || start.array_windows().filter(|[byte, _]| matches!(byte, 0xe1..=0xfa));
        let at_ends = letters().filter(|[_, next]| matches!(next & 0x7f, b' ' | b'\r')).count();
        at_ends >= 4 && at_ends * 5 >= letters().count() * 4
    }
}

pub(crate) fn extract_text(mut bytes: &[u8]) -> Option<String> {
    let mut plain = Vec::new();
    let mut controls = 0;
    loop {
        let consumed = match *bytes {
            [] | [0x1a, ..] => break,
            [SEQUENCE, low, high, ..] => 3 + usize::from(u16::from_le_bytes([low, high])),
            // An extended character of the PC, such as an accented letter.
            [0x1b, character @ 0x80..=0xff, 0x1c, ..] => {
                plain.push(character);
                3
            }
            [0x8d, 0x0a | 0x8a, ..] => 2,
            // A space that justification added.
            [0xa0, ..] => 1,
            [byte, ..] => {
                match byte & 0x7f {
                    byte @ (b'\t' | b'\n' | b' '..=b'~') => plain.push(byte),
                    0x0f => plain.push(b' '),
                    0x1f => plain.push(b'-'),
                    b'\r' | 0x1e => {}
                    _ => controls += 1,
                }
                1
            }
        };
        bytes = bytes.get(consumed..).unwrap_or_default();
    }
    let text = decode(&plain).replace(|c: char| c.is_control() && !c.is_ascii_whitespace(), "");
    let is_command = |line: &&str| matches!(line.as_bytes(), [b'.', c, ..] if !c.is_ascii_digit());
    let lines: Vec<&str> = text.lines().filter(|line| !is_command(line)).collect();
    // Print controls are few in a document, and common in any other binary file.
    (controls * 8 < plain.len()).then(|| lines.join("\n"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn high_bits_soft_returns_and_dot_commands_are_removed() {
        let file = b".PL 66\r\nDea\xf2 \xa0\x02Sir\x02\xac th\xe5 \x8d\nproofs.\r\nYours\x1a\x1a";
        assert_eq!(super::extract_text(file).unwrap(), "Dear Sir, the proofs.\nYours");
    }
}
