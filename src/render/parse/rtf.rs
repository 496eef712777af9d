//! Extracts the text of RTF, which is the only body of many Outlook messages.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

/// Groups that hold no document text. The same goes for any group that opens with `\*`.
const IGNORED_GROUPS: [&str; 9] = [
    "colortbl",
    "fldinst",
    "fonttbl",
    "info",
    "listtable",
    "objdata",
    "pict",
    "revtbl",
    "stylesheet",
];

/// Each `\fcharset` that differs from the document's own, and its code page.
const CHARSETS: [(i32, i32); 13] = [
    (77, 10_000),
    (128, 932),
    (129, 949),
    (134, 936),
    (136, 950),
    (161, 1253),
    (162, 1254),
    (163, 1258),
    (177, 1255),
    (178, 1256),
    (186, 1257),
    (204, 1251),
    (238, 1250),
];

/// The state that a closing brace restores.
#[derive(Clone, Copy)]
struct GroupState {
    is_ignored: bool,
    font: i32,
    /// How many fallback characters follow each `\u`, for readers that do not support it.
    fallback_length: usize,
}

struct RtfParser {
    group: GroupState,
    stack: Vec<GroupState>,
    encoding: &'static Encoding,
    fonts: HashMap<i32, &'static Encoding>,
    /// Bytes are buffered here, since a character may take two.
    undecoded: Vec<u8>,
    /// Fallback characters that are still to be skipped.
    skip: usize,
    text: Vec<u16>,
}

pub(crate) fn plain_text(mut rtf: &[u8]) -> String {
    let mut parser = RtfParser {
        group: GroupState { is_ignored: false, font: 0, fallback_length: 1 },
        stack: Vec::new(),
        encoding: WINDOWS_1252,
        fonts: HashMap::new(),
        undecoded: Vec::new(),
        skip: 0,
        text: Vec::new(),
    };
    while let Some((&byte, rest)) = rtf.split_first() {
        rtf = rest;
        match byte {
            b'\\' => rtf = parser.handle_control(rest),
            b'{' => parser.stack.push(parser.group),
            b'}' => {
                parser.flush();
                parser.group = parser.stack.pop().unwrap_or(parser.group);
                parser.skip = 0;
            }
            b'\r' | b'\n' | 0 => {}
            byte => parser.push_byte(byte),
        }
    }
    parser.flush();
    String::from_utf16_lossy(&parser.text)
}

impl RtfParser {
    /// Handles what follows a backslash, and returns the rest.
    fn handle_control<'a>(&mut self, rtf: &'a [u8]) -> &'a [u8] {
        let (word, rest) = rtf.split_at(rtf.iter().take_while(|b| b.is_ascii_alphabetic()).count());
        if word.is_empty() {
            return self.handle_symbol(rtf);
        }
        let sign = usize::from(rest.starts_with(b"-"));
        let digits = rest[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (number, rest) = rest.split_at(sign + digits);
        let number = str::from_utf8(number).ok().and_then(|it| it.parse().ok()).unwrap_or(0);
        let rest = rest.strip_prefix(b" ").unwrap_or(rest);
        self.flush();
        match str::from_utf8(word).unwrap_or_default() {
            "bin" => return rest.get(usize::try_from(number).unwrap_or(0)..).unwrap_or_default(),
            "ansicpg" => self.encoding = code_page(number).unwrap_or(WINDOWS_1252),
            "mac" => self.encoding = encoding_rs::MACINTOSH,
            "f" | "deff" => self.group.font = number,
            "fcharset" => {
                let page = CHARSETS.iter().find(|(charset, _)| *charset == number);
                let encoding = page.and_then(|&(_, page)| code_page(page));
                self.fonts.extend(encoding.map(|encoding| (self.group.font, encoding)));
            }
            "uc" => self.group.fallback_length = usize::try_from(number).unwrap_or(0),
            // Code units above 32,767 are written as negative numbers.
            "u" => {
                self.push_unit(number as u16);
                self.skip = self.group.fallback_length;
            }
            word if IGNORED_GROUPS.contains(&word) => self.group.is_ignored = true,
            word => special_character(word).into_iter().for_each(|it| self.push_unit(it as u16)),
        }
        rest
    }

    fn handle_symbol<'a>(&mut self, rtf: &'a [u8]) -> &'a [u8] {
        let Some((&symbol, rest)) = rtf.split_first() else { return rtf };
        match symbol {
            b'\'' => {
                let (digits, rest) = rest.split_at(rest.len().min(2));
                hex::decode(digits).into_iter().flatten().for_each(|byte| self.push_byte(byte));
                return rest;
            }
            b'*' => self.group.is_ignored = true,
            b'\\' | b'{' | b'}' => self.push_byte(symbol),
            b'\r' | b'\n' => self.push_byte(b'\n'),
            b'~' => self.push_byte(b' '),
            b'_' => self.push_byte(b'-'),
            _ => {}
        }
        rest
    }

    fn push_byte(&mut self, byte: u8) {
        match self.skip {
            0 if self.group.is_ignored => {}
            0 => self.undecoded.push(byte),
            _ => self.skip -= 1,
        }
    }

    fn push_unit(&mut self, unit: u16) {
        self.text.extend(Some(unit).filter(|_| !self.group.is_ignored));
    }

    fn flush(&mut self) {
        let encoding = self.fonts.get(&self.group.font).unwrap_or(&self.encoding);
        self.text.extend(encoding.decode_without_bom_handling(&self.undecoded).0.encode_utf16());
        self.undecoded.clear();
    }
}

fn special_character(word: &str) -> Option<char> {
    Some(match word {
        "par" | "line" | "row" | "sect" | "page" => '\n',
        "tab" | "cell" => '\t',
        "emdash" => '—',
        "endash" => '–',
        "bullet" => '•',
        "lquote" => '‘',
        "rquote" => '’',
        "ldblquote" => '“',
        "rdblquote" => '”',
        _ => return None,
    })
}

/// The 8-bit encoding that a Windows code page number stands for.
pub(crate) fn code_page(number: i32) -> Option<&'static Encoding> {
    let encoding = codepage::to_encoding_no_replacement(number.try_into().ok()?);
    encoding.filter(|encoding| encoding.is_ascii_compatible())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    #[test]
    fn only_the_words_are_kept_each_in_the_code_page_of_its_font() {
        let rtf = br"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}{\f1\fcharset204 Arial;}
            {\f2\fcharset128 Mincho;}}{\*\htmltag64 <p>}Voil\'e0 {\f1\'e4\'e0} {\f2\'8e\'e8}\par
\'e0 \{\u8364?\uc0\u-10179\u-8704 {\pict\bin3 }}}}\rquote s}";
        assert_eq!(plain_text(rtf), "Voilà да 手\nà {€😀’s");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_text_comes_back_from_its_escapes(text: String) {
            let escaped = text.encode_utf16().map(|unit| format!(r"\u{}?", unit as i16));
            let rtf = format!(r"{{\rtf1 {}}}", escaped.collect::<String>());
            prop_assert_eq!(plain_text(rtf.as_bytes()), text);
        }

        #[test]
        fn no_input_makes_more_text_than_it_has_bytes(rtf in r"(\\|bin|uc?|'|-|[0-9]{1,11}|[{} é*])*") {
            prop_assert!(plain_text(rtf.as_bytes()).chars().count() <= rtf.len());
        }
    }
}
