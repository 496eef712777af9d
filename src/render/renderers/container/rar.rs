//! Lists a RAR file by walking its headers, which are not compressed.

use std::{fs::File, os::unix::fs::FileExt};

use chrono::{DateTime, NaiveDate};

use crate::{
    model::{Cause, Failure},
    render::renderers::{
        listing::{Listing, Member},
        original::{damaged, unreadable},
    },
};

const FIFTH: &[u8] = b"Rar!\x1a\x07\x01\0";
const OLDER: &[u8] = b"Rar!\x1a\x07\0";
/// Holds a header up to the end of its name.
const HEADER_BYTES: u64 = 4096;

enum Block {
    Member(Member),
    /// All that follows is encrypted.
    Lock,
    End,
    Other,
}

pub fn list(file: &File, size: u64, listing: &mut Listing) -> Result<(), Failure> {
    let read = |at: u64| {
        let mut bytes = vec![0; (size - at).min(HEADER_BYTES) as usize];
        file.read_exact_at(&mut bytes, at).map(|()| bytes).map_err(unreadable)
    };
    let is_fifth = read(0)?.starts_with(FIFTH);
    let mut at = if is_fifth { FIFTH.len() } else { OLDER.len() } as u64;
    while at < size {
        let header = read(at)?;
        let parsed = if is_fifth { fifth(&header) } else { older(&header) };
        let (block, length) = parsed.ok_or_else(|| damaged("a member's header is wrong"))?;
        match block {
            Block::Member(member) => listing.add(member)?,
            Block::Lock => {
                let message = "The names of its members need a password.";
                return Err(Failure::new(Cause::Encrypted, message));
            }
            Block::End => return Ok(()),
            Block::Other => {}
        }
        at = at.saturating_add(length);
    }
    if at == size {
        Ok(())
    } else {
        Err(Failure::new(Cause::Truncated, "The archive is cut short."))
    }
}

/// A block of RAR 1.5 to 4, and its length with its data.
fn older(header: &[u8]) -> Option<(Block, u64)> {
    let number = |at: usize, width: usize| {
        let bytes = header.get(at..at + width)?.iter().rev();
        Some(bytes.fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    let (flags, length) = (number(3, 2)?, number(5, 2).filter(|&length| length >= 7)?);
    let mut data = if flags & 0x8000 == 0 { 0 } else { number(7, 4)? };
    let block = match header[2] {
        0x73 if flags & 0x80 != 0 => Block::Lock,
        0x74 => {
            let (mut size, mut start) = (number(11, 4)?, 32);
            if flags & 0x100 != 0 {
                (data, size, start) =
                    (data | number(32, 4)? << 32, size | number(36, 4)? << 32, 40);
            }
            // After a NUL comes the same name in a packed Unicode.
            let names = header.get(start..start + number(26, 2)? as usize)?;
            let name = names.iter().take_while(|&&byte| byte != 0);
            let date = number(22, 2)? as u32;
            Block::Member(Member {
                name: name.map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect(),
                size: (flags & 0xe0 != 0xe0).then_some(size),
                modified: NaiveDate::from_ymd_opt(
                    1980 + (date >> 9) as i32,
                    date >> 5 & 15,
                    date & 31,
                ),
            })
        }
        0x7b => Block::End,
        _ => Block::Other,
    };
    Some((block, length.checked_add(data)?))
}

/// A block of RAR 5, and its length with its data.
fn fifth(header: &[u8]) -> Option<(Block, u64)> {
    let rest = &mut header.get(4..)?;
    let length = number(rest)?.checked_add((header.len() - rest.len()) as u64)?;
    let (kind, flags) = (number(rest)?, number(rest)?);
    let _extra = if flags & 1 == 0 { 0 } else { number(rest)? };
    let data = if flags & 2 == 0 { 0 } else { number(rest)? };
    let block = match kind {
        2 => {
            let (has, size, _attributes) = (number(rest)?, number(rest)?, number(rest)?);
            let time = rest.split_off(..if has & 2 == 0 { 0 } else { 4 })?.first_chunk().copied();
            let _checksum = rest.split_off(..if has & 4 == 0 { 0 } else { 4 })?;
            let (_method, _system, name) = (number(rest)?, number(rest)?, number(rest)?);
            let time =
                time.and_then(|it| DateTime::from_timestamp(u32::from_le_bytes(it).into(), 0));
            Block::Member(Member {
                name: rest.get(..usize::try_from(name).ok()?)?.to_vec(),
                size: (has & 1 == 0).then_some(size),
                modified: time.map(|time| time.date_naive()),
            })
        }
        4 => Block::Lock,
        5 => Block::End,
        _ => Block::Other,
    };
    Some((block, length.checked_add(data)?))
}

/// Seven bits to a byte, the lowest first.
fn number(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().take(10).position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?.iter().rev();
    Some(digits.fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::renderers::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_header_moves_the_walk_forward(noise: Vec<u8>) {
            let blocks = [
                older(&[b"\0\0\x74".as_slice(), &noise].concat()),
                fifth(&[b"\0\0\0\0\x20\x02".as_slice(), &noise].concat()),
                older(&noise),
                fifth(&noise),
            ];
            prop_assert!(blocks.iter().flatten().all(|(_, length)| *length >= 5));
        }
    }
}
