//! Takes files out of the text of a message: uuencoded, in BinHex or in yEnc.

use std::borrow::Cow;

use super::attachment::Attachment;
use crate::{
    render::parse::{binhex, mime::decode_transfer, static_regex::static_regex},
    tabular::encoding::decode,
};

const BINHEX_START: &[u8] = b"(This file must be converted with BinHex";

static_regex!(UUENCODE_START = r"^begin(?:-base64)? [0-7]{3,4} +(\S.*)");
static_regex!(YENC_SIZE = r" size=(\d+)");

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Uuencode,
    BinHex,
    Yenc,
}

struct Block<'a> {
    kind: Kind,
    name: Option<String>,
    first_line: &'a [u8],
    /// The lines between the first and the last.
    lines: Vec<&'a [u8]>,
    last_line: Option<&'a [u8]>,
}

impl<'a> Block<'a> {
    fn starting_at(line: &'a [u8]) -> Option<Self> {
        let (kind, name) = if line.starts_with(BINHEX_START) {
            (Kind::BinHex, None)
        } else if line.starts_with(b"=ybegin ") {
            (Kind::Yenc, Some(decode(line).split_once(" name=")?.1.to_owned()))
        } else if line.starts_with(b"begin") {
            (Kind::Uuencode, Some(UUENCODE_START.captures(&decode(line))?[1].to_owned()))
        } else {
            return None;
        };
        Some(Self { kind, name, first_line: line, lines: Vec::new(), last_line: None })
    }

    /// A block that was cut short ends at the first line that cannot belong to it.
    fn holds(&self, line: &[u8]) -> bool {
        let line = line.trim_ascii_end();
        let is_unspaced = line.iter().all(u8::is_ascii_graphic);
        match self.kind {
            Kind::Uuencode if self.is_base64() => line.iter().all(is_base64),
            Kind::Uuencode => {
                is_uuencoded(line) || is_unspaced && (line.len() >= 40 || line.ends_with(b"="))
            }
            Kind::BinHex => is_unspaced,
            Kind::Yenc => true,
        }
    }

    /// Whether a line that it holds is unlikely to be words.
    fn is_data(&self, line: &[u8]) -> bool {
        let line = line.trim_ascii();
        let is_short_phrase =
            self.kind == Kind::Uuencode && line.starts_with(b"M") && line.len() < 30;
        !line.is_empty() && !is_short_phrase
    }

    fn ends_at(&self, line: &[u8]) -> bool {
        let line = line.trim_ascii_end();
        match self.kind {
            Kind::Uuencode => matches!(line, b"end" | b"===="),
            Kind::BinHex => line.ends_with(b":") && !line.contains(&b' '),
            Kind::Yenc => line.starts_with(b"=yend"),
        }
    }

    fn is_base64(&self) -> bool {
        self.first_line.starts_with(b"begin-base64")
    }

    fn decode(self) -> Vec<Attachment<'static>> {
        let (bytes, is_sound) = match self.kind {
            Kind::BinHex => return self.decode_binhex(),
            Kind::Uuencode if self.is_base64() => {
                (decode_transfer("base64", &self.lines.concat()).into_owned(), true)
            }
            Kind::Uuencode => {
                let lines = self.lines.iter().map(|line| line.trim_ascii_end());
                (lines.clone().flat_map(uudecode).collect(), lines.clone().all(is_uuencoded))
            }
            Kind::Yenc => {
                let lines = self.lines.iter().filter(|line| !line.starts_with(b"=ypart "));
                let bytes = ydecode(lines.flat_map(|line| line.iter().copied()));
                let first_line = decode(self.first_line);
                let size = YENC_SIZE.captures(&first_line).and_then(|it| it[1].parse().ok());
                let is_whole = size == Some(bytes.len());
                (bytes, is_whole)
            }
        };
        let mut file = Attachment::file(self.name, "", bytes);
        file.is_damaged = !is_sound || self.last_line.is_none();
        vec![file]
    }

    /// A damaged block is kept as it is, for the renderer of BinHex to report on.
    fn decode_binhex(self) -> Vec<Attachment<'static>> {
        let last_line = self.last_line.unwrap_or_default();
        let block = [self.first_line, &self.lines.concat(), last_line].concat();
        let Some(file) = binhex::parse(&block).filter(|file| file.flaw.is_none()) else {
            return vec![Attachment::file(None, "application/mac-binhex40", block)];
        };
        let name = Some(file.name);
        let mut files = vec![Attachment::file(name.clone(), "", file.data_fork)];
        if !file.resource_fork.is_empty() {
            let mut fork = Attachment::file(name, "", file.resource_fork);
            fork.member_name += ".rsrc";
            files.push(fork);
        }
        files
    }
}

fn is_base64(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/=".contains(byte)
}

fn six_bits(character: u8) -> u8 {
    character.wrapping_sub(32) & 63
}

/// The first character gives the number of bytes. Spaces at the end may have been lost.
fn is_uuencoded(line: &[u8]) -> bool {
    let length = 1 + line.first().map_or(0, |&it| usize::from(six_bits(it))).div_ceil(3) * 4;
    line.iter().all(|byte| (b' '..=b'`').contains(byte))
        && (line.len() <= length + 2 && (line.len() >= length / 2 || line.starts_with(b"M")))
}

fn uudecode(line: &[u8]) -> impl Iterator<Item = u8> {
    let value = move |at: usize| line.get(at).map_or(0, |&it| six_bits(it));
    (0..usize::from(value(0))).map(move |index| {
        let at = 1 + index / 3 * 4 + index % 3;
        let shift = 2 + 2 * (index % 3);
        value(at) << shift | value(at + 1) >> (6 - shift)
    })
}

fn ydecode(encoded: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut encoded = encoded.filter(|byte| !matches!(byte, b'\r' | b'\n'));
    let next = || match encoded.next()? {
        b'=' => Some(encoded.next()?.wrapping_sub(64 + 42)),
        byte => Some(byte.wrapping_sub(42)),
    };
    std::iter::from_fn(next).collect()
}

/// Returns the text that is left, and the files.
pub(super) fn take_out(text: &[u8]) -> (Cow<'_, [u8]>, Vec<Attachment<'static>>) {
    if [b"begin", BINHEX_START].iter().all(|word| memchr::memmem::find(text, word).is_none()) {
        return (text.into(), Vec::new());
    }
    let mut kept = Vec::with_capacity(text.len());
    let mut files = Vec::new();
    let mut lines = text.split_inclusive(|&byte| byte == b'\n').peekable();
    while let Some(line) = lines.next() {
        let Some(mut block) = Block::starting_at(line) else {
            kept.extend(line);
            continue;
        };
        while let Some(line) = lines.next_if(|line| !block.ends_at(line) && block.holds(line)) {
            block.lines.push(line);
        }
        block.last_line = lines.next_if(|line| block.ends_at(line));
        // A sentence may start with "begin" and a number.
        if block.last_line.is_none() && block.lines.iter().all(|it| !block.is_data(it)) {
            kept.extend([line, &block.lines.concat()].concat());
            continue;
        }
        files.extend(block.decode());
    }
    (kept.into(), files)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{identify::mac_wrapper::crc16, render::proptest_config::seeded};

    const BLOCKS: [&str; 4] = [
        "begin 644 a b.txt\n$4&%Y<@``\n`\nend\n",
        "begin 644 cut.txt\n$4&%Y<@``\n",
        "(This file must be converted with BinHex 4.0)\n\n:$f*TEQKPH#jdCA0d\n!!!!:\n",
        "=ybegin line=128 size=3 name=a.jpg\n)é *\n=yend size=3\n",
    ];

    fn uuencode(bytes: &[u8]) -> Vec<u8> {
        let mut text = b"begin 644 a\n".to_vec();
        for line in bytes.chunks(45) {
            text.push(32 + line.len() as u8);
            for group in line.chunks(3) {
                let byte = |at| u32::from(group.get(at).copied().unwrap_or(0));
                let bits = byte(0) << 16 | byte(1) << 8 | byte(2);
                let values = [18, 12, 6, 0].map(|shift| (bits >> shift & 63) as u8);
                text.extend(values.map(|value| if value == 0 { b'`' } else { 32 + value }));
            }
            text.extend(b"\r\n");
        }
        [&text, &b"`\nend\n"[..]].concat()
    }

    fn yencode(bytes: &[u8]) -> Vec<u8> {
        let mut text = format!("=ybegin line=128 size={} name=a\r\n", bytes.len()).into_bytes();
        for byte in bytes.iter().map(|byte| byte.wrapping_add(42)) {
            match byte {
                0 | b'\n' | b'\r' | b'=' => text.extend([b'=', byte + 64]),
                _ => text.push(byte),
            }
        }
        [&text, &b"\r\n=yend\r\n"[..]].concat()
    }

    #[test]
    fn binhex_gives_both_forks() {
        const ALPHABET: &[u8] =
            b"!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
        let parts = [&b"\x04Poem\0TEXTttxt\0\0\0\0\0\x05\0\0\0\x04"[..], b"verse", b"fork"];
        let stream = parts.map(|part| [part, &crc16(part).to_be_bytes()].concat()).concat();
        let mut block = b"(This file must be converted with BinHex 4.0)\n:".to_vec();
        for group in stream.chunks(3) {
            let bits =
                (0..3).fold(0, |bits, at| bits << 8 | usize::from(*group.get(at).unwrap_or(&0)));
            block.extend([18, 12, 6, 0].map(|shift| ALPHABET[bits >> shift & 63]));
        }
        let files = take_out(&[&block, &b":\n"[..]].concat()).1;
        let files: Vec<_> = files.iter().map(|it| (&*it.member_name, it.bytes())).collect();
        assert_eq!(files, [("Poem", b"verse".into()), ("Poem.rsrc", b"fork".into())]);
    }

    #[test]
    fn a_block_that_is_cut_short_says_so() {
        let files = take_out(BLOCKS[1].as_bytes()).1;
        assert_eq!((&*files[0].bytes(), files[0].is_damaged), (&b"Payr"[..], true));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_bytes_come_back_from_a_block(bytes: Vec<u8>) {
            for block in [uuencode(&bytes), yencode(&bytes)] {
                let (kept, files) = take_out(&block);
                prop_assert!(kept.is_empty() && !files[0].is_damaged);
                prop_assert_eq!((&*files[0].member_name, &*files[0].bytes()), ("a", &bytes[..]));
            }
        }

        #[test]
        fn the_words_around_a_block_are_kept(
            before in "([a-z]{1,9} [a-z]{1,9}\n){0,3}",
            block in 0..BLOCKS.len(),
            after in "(begin 100 days\n(\n|MY DEAR\n)?)?([a-z]{1,9} [a-z]{1,9}\n){1,3}",
        ) {
            let text = [&before, BLOCKS[block], &after].concat();
            let (kept, files) = take_out(text.as_bytes());
            prop_assert_eq!((kept.into_owned(), files.len()), ((before + &after).into_bytes(), 1));
        }
    }
}
