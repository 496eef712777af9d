//! PalmDOC, Mobipocket and Kindle books: a Palm database whose records hold compressed text.

use super::{Contents, locked};
use crate::{
    model::{Cause, Failure},
    render::renderers::markup,
};

pub const SIGNATURE_END: usize = 68;
const MOBIPOCKET: &[u8] = b"BOOKMOBI";
const COVER_OFFSET: usize = 201;

pub fn starts(start: &[u8]) -> bool {
    start.ends_with(MOBIPOCKET) || start.ends_with(b"TEXtREAd")
}

/// Stops once it has `most` bytes of text and markup.
pub fn read(file: &[u8], most: usize) -> Option<Contents> {
    let count = number(file, 76, 2)?;
    let record = |index: usize| {
        let start = |index| (index < count).then(|| number(file, 78 + 8 * index, 4)).flatten();
        file.get(start(index)?..start(index + 1).unwrap_or(file.len()))
    };
    let header = record(0)?;
    let is_mobipocket = file.get(60..SIGNATURE_END)? == MOBIPOCKET;
    let extended = if is_mobipocket { number(header, 20, 4).unwrap_or(0) } else { 0 };
    let cover = is_mobipocket.then(|| record(cover_record(header, extended)?)).flatten();
    let mut contents = Contents { cover: cover.map(Vec::from), ..Contents::default() };

    let compression = number(header, 0, 2)?;
    if is_mobipocket && number(header, 12, 2)? != 0 {
        contents.obstacle = Some(locked());
    } else if compression > 2 {
        let message = "The book's text has a dictionary compression that is not read.";
        contents.obstacle = Some(Failure::new(Cause::NoRenderer, message));
    } else {
        let trailers = if extended >= 0xe4 { number(header, 0xf2, 2)? } else { 0 };
        let mut bytes = Vec::new();
        contents.is_whole = (1..=number(header, 8, 2)?).all(|index| {
            let packed = record(index).and_then(|record| without_trailers(record, trailers));
            match packed.filter(|_| bytes.len() < most) {
                Some(packed) if compression == 2 => unpack(packed, &mut bytes).is_some(),
                Some(plain) => {
                    bytes.extend(plain);
                    true
                }
                None => false,
            }
        });
        // A Kindle book's style sheets follow its last page.
        if let Some(end) = memchr::memmem::rfind(&bytes, b"</html>").filter(|_| extended > 0) {
            let last_tag = memchr::memrchr(b'>', &bytes).unwrap_or(end);
            bytes.truncate(last_tag + 1);
        }
        let text = markup::decode(&bytes);
        contents.text = if is_mobipocket { markup::plain_text(&text) } else { text };
    }
    Some(contents)
}

/// A big-endian number of `width` bytes.
fn number(bytes: &[u8], at: usize, width: usize) -> Option<usize> {
    Some(bytes.get(at..at + width)?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
}

fn cover_record(header: &[u8], extended: usize) -> Option<usize> {
    let mut fields = header.get(16 + extended..)?.strip_prefix(b"EXTH")?.get(8..)?;
    while number(fields, 0, 4)? != COVER_OFFSET {
        fields = fields.get(number(fields, 4, 4)?.max(8)..)?;
    }
    Some(number(header, 108, 4)? + number(fields, 8, 4)?)
}

/// Each bit of `flags` announces an entry after the text, which ends in its own length.
fn without_trailers(mut record: &[u8], flags: usize) -> Option<&[u8]> {
    for _ in 0..(flags >> 1).count_ones() {
        let last = &record[record.len().saturating_sub(4)..];
        let digit = |sum: usize, &byte: &u8| match byte {
            0x80.. => usize::from(byte & 0x7f),
            _ => sum << 7 | usize::from(byte),
        };
        record = &record[..record.len().checked_sub(last.iter().fold(0, digit))?];
    }
    let overlap = if flags & 1 == 1 { usize::from(record.last()? & 3) + 1 } else { 0 };
    record.get(..record.len().checked_sub(overlap)?)
}

fn unpack(mut packed: &[u8], text: &mut Vec<u8>) -> Option<()> {
    while let Some(&code) = packed.split_off_first() {
        match code {
            1..=8 => text.extend(packed.split_off(..usize::from(code))?),
            0x80..=0xbf => {
                let pair = usize::from(code & 0x3f) << 8 | usize::from(*packed.split_off_first()?);
                for _ in 0..(pair & 7) + 3 {
                    text.push(*text.get(text.len().checked_sub(pair >> 3)?)?);
                }
            }
            0xc0.. => text.extend([b' ', code ^ 0x80]),
            _ => text.push(code),
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

    fn book(packed: &[u8]) -> Vec<u8> {
        let mut file = vec![0; 60];
        file.extend(b"TEXtREAd\0\0\0\0\0\0\0\0\0\x02\0\0\0\x5e\0\0\0\0\0\0\0\x6e\0\0\0\0");
        file.extend(b"\0\x02\0\0\0\0\0\0\0\x01\x10\0\0\0\0\0");
        [&file, packed].concat()
    }

    #[test]
    fn literals_pairs_and_repeats_are_unpacked() {
        let contents = read(&book(b"Tra\xec\x02a,\x80\x21"), 100).unwrap();
        assert_eq!((contents.text.as_str(), contents.is_whole), ("Tra la, la,", true));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_damaged_book_gives_bounded_text(packed: Vec<u8>, at in 60..110_usize, byte: u8) {
            let mut file = book(&packed);
            file[at] = byte;
            let length = read(&file, 1000).map_or(0, |contents| contents.text.len());
            prop_assert!(length <= 15 * file.len());
        }
    }
}
