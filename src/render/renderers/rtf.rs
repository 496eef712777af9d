//! The words of Rich Text, which Outlook keeps as the only body of many messages.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

/// Groups that hold no words of the document. So does any that opens with `\*`.
const UNSEEN: [&str; 9] = [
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

/// Each `\fcharset` that is not the document's own, and its code page.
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

/// What a closing brace restores.
#[derive(Clone, Copy)]
struct Group {
    is_unseen: bool,
    font: i32,
    /// How many characters follow each `\u` for readers that do not know it.
    stand_ins: usize,
}

struct Reader {
    group: Group,
    outer: Vec<Group>,
    encoding: &'static Encoding,
    fonts: HashMap<i32, &'static Encoding>,
    /// Bytes wait here, since a character may take two.
    undecoded: Vec<u8>,
    /// Stand-ins that are still to pass over.
    skip: usize,
    text: Vec<u16>,
}

pub fn plain_text(mut rtf: &[u8]) -> String {
    let mut reader = Reader {
        group: Group { is_unseen: false, font: 0, stand_ins: 1 },
        outer: Vec::new(),
        encoding: WINDOWS_1252,
        fonts: HashMap::new(),
        undecoded: Vec::new(),
        skip: 0,
        text: Vec::new(),
    };
    while let Some((&byte, rest)) = rtf.split_first() {
        rtf = rest;
        match byte {
            b'\\' => rtf = reader.control(rest),
            b'{' => reader.outer.push(reader.group),
            b'}' => {
                reader.decode();
                (reader.group, reader.skip) = (reader.outer.pop().unwrap_or(reader.group), 0);
            }
            b'\r' | b'\n' | 0 => {}
            byte => reader.byte(byte),
        }
    }
    reader.decode();
    String::from_utf16_lossy(&reader.text)
}

impl Reader {
    /// Obeys what follows a backslash, and returns the rest.
    fn control<'a>(&mut self, rtf: &'a [u8]) -> &'a [u8] {
        let (word, rest) = rtf.split_at(rtf.iter().take_while(|b| b.is_ascii_alphabetic()).count());
        if word.is_empty() {
            return self.symbol(rtf);
        }
        let sign = usize::from(rest.starts_with(b"-"));
        let digits = rest[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (number, rest) = rest.split_at(sign + digits);
        let number = str::from_utf8(number).ok().and_then(|it| it.parse().ok()).unwrap_or(0);
        let rest = rest.strip_prefix(b" ").unwrap_or(rest);
        self.decode();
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
            "uc" => self.group.stand_ins = usize::try_from(number).unwrap_or(0),
            // Units past 32,767 are written as negative numbers.
            "u" => {
                self.unit(number as u16);
                self.skip = self.group.stand_ins;
            }
            word if UNSEEN.contains(&word) => self.group.is_unseen = true,
            word => character(word).into_iter().for_each(|it| self.unit(it as u16)),
        }
        rest
    }

    fn symbol<'a>(&mut self, rtf: &'a [u8]) -> &'a [u8] {
        let Some((&symbol, rest)) = rtf.split_first() else { return rtf };
        match symbol {
            b'\'' => {
                let (digits, rest) = rest.split_at(rest.len().min(2));
                hex::decode(digits).into_iter().flatten().for_each(|byte| self.byte(byte));
                return rest;
            }
            b'*' => self.group.is_unseen = true,
            b'\\' | b'{' | b'}' => self.byte(symbol),
            b'\r' | b'\n' => self.byte(b'\n'),
            b'~' => self.byte(b' '),
            b'_' => self.byte(b'-'),
            _ => {}
        }
        rest
    }

    fn byte(&mut self, byte: u8) {
        match self.skip {
            0 if self.group.is_unseen => {}
            0 => self.undecoded.push(byte),
            _ => self.skip -= 1,
        }
    }

    fn unit(&mut self, unit: u16) {
        self.text.extend(Some(unit).filter(|_| !self.group.is_unseen));
    }

    fn decode(&mut self) {
        let encoding = self.fonts.get(&self.group.font).unwrap_or(&self.encoding);
        self.text.extend(encoding.decode_without_bom_handling(&self.undecoded).0.encode_utf16());
        self.undecoded.clear();
    }
}

fn character(word: &str) -> Option<char> {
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

/// The encoding of 8-bit text that Windows means by this number.
pub fn code_page(number: i32) -> Option<&'static Encoding> {
    let encoding = codepage::to_encoding_no_replacement(number.try_into().ok()?);
    encoding.filter(|encoding| encoding.is_ascii_compatible())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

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
