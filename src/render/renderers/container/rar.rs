//! Lists a RAR file by walking its headers, which are not compressed.

use std::{fs::File, os::unix::fs::FileExt};

use chrono::{DateTime, NaiveDate};

use crate::{
    model::{Cause, Failure},
    render::{
        original::{damaged, unreadable},
        preview::listing_preview::{ListedMember, MemberList},
    },
};

const RAR5_SIGNATURE: &[u8] = b"Rar!\x1a\x07\x01\0";
const RAR4_SIGNATURE: &[u8] = b"Rar!\x1a\x07\0";
/// Enough for a header up to the end of its name.
const MAX_HEADER_BYTES: u64 = 4096;

enum RarBlock {
    Member(ListedMember),
    /// All that follows is encrypted.
    Encrypted,
    End,
    Other,
}

pub(super) fn list(file: &File, size: u64, listing: &mut MemberList) -> Result<(), Failure> {
    let read = |offset: u64| {
        let mut bytes = vec![0; (size - offset).min(MAX_HEADER_BYTES) as usize];
        file.read_exact_at(&mut bytes, offset).map(|()| bytes).map_err(unreadable)
    };
    let is_rar5 = read(0)?.starts_with(RAR5_SIGNATURE);
    let mut offset = if is_rar5 { RAR5_SIGNATURE.len() } else { RAR4_SIGNATURE.len() } as u64;
    while offset < size {
        let header = read(offset)?;
        let parsed = if is_rar5 { parse_rar5_block(&header) } else { parse_rar4_block(&header) };
        let (block, length) = parsed.ok_or_else(|| damaged("a member's header is wrong"))?;
        match block {
            RarBlock::Member(member) => listing.add(member)?,
            RarBlock::Encrypted => {
                let message = "The names of its members need a password.";
                return Err(Failure::new(Cause::Encrypted, message));
            }
            RarBlock::End => return Ok(()),
            RarBlock::Other => {}
        }
        offset = offset.saturating_add(length);
    }
    if offset == size {
        Ok(())
    } else {
        Err(Failure::new(Cause::Truncated, "The archive is cut short."))
    }
}

/// Parses a block of RAR 1.5 to 4. The length includes its data.
fn parse_rar4_block(header: &[u8]) -> Option<(RarBlock, u64)> {
    let read_le = |offset: usize, width: usize| {
        let bytes = header.get(offset..offset + width)?.iter().rev();
        Some(bytes.fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    let flags = read_le(3, 2)?;
    let length = read_le(5, 2).filter(|&length| length >= 7)?;
    let mut data_length = if flags & 0x8000 == 0 { 0 } else { read_le(7, 4)? };
    let block = match header[2] {
        0x73 if flags & 0x80 != 0 => RarBlock::Encrypted,
        0x74 => {
            let mut size = read_le(11, 4)?;
            let mut start = 32;
            if flags & 0x100 != 0 {
                data_length |= read_le(32, 4)? << 32;
                size |= read_le(36, 4)? << 32;
                start = 40;
            }
            // A NUL is followed by the same name in a packed form of Unicode.
            let names = header.get(start..start + read_le(26, 2)? as usize)?;
            let name = names.iter().take_while(|&&byte| byte != 0);
            let date = read_le(22, 2)? as u32;
            RarBlock::Member(ListedMember {
                name: name.map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect(),
                size: (flags & 0xe0 != 0xe0).then_some(size),
                modified: NaiveDate::from_ymd_opt(
                    1980 + (date >> 9) as i32,
                    date >> 5 & 15,
                    date & 31,
                ),
            })
        }
        0x7b => RarBlock::End,
        _ => RarBlock::Other,
    };
    Some((block, length.checked_add(data_length)?))
}

/// Parses a block of RAR 5. The length includes its data.
fn parse_rar5_block(header: &[u8]) -> Option<(RarBlock, u64)> {
    let rest = &mut header.get(4..)?;
    let length = read_varint(rest)?.checked_add((header.len() - rest.len()) as u64)?;
    let kind = read_varint(rest)?;
    let flags = read_varint(rest)?;
    let _extra = if flags & 1 == 0 { 0 } else { read_varint(rest)? };
    let data_length = if flags & 2 == 0 { 0 } else { read_varint(rest)? };
    let block = match kind {
        2 => {
            let file_flags = read_varint(rest)?;
            let size = read_varint(rest)?;
            let _attributes = read_varint(rest)?;
            let time =
                rest.split_off(..if file_flags & 2 == 0 { 0 } else { 4 })?.first_chunk().copied();
            let _checksum = rest.split_off(..if file_flags & 4 == 0 { 0 } else { 4 })?;
            let _method = read_varint(rest)?;
            let _system = read_varint(rest)?;
            let name_length = read_varint(rest)?;
            let time =
                time.and_then(|it| DateTime::from_timestamp(u32::from_le_bytes(it).into(), 0));
            RarBlock::Member(ListedMember {
                name: rest.get(..usize::try_from(name_length).ok()?)?.to_vec(),
                size: (file_flags & 1 == 0).then_some(size),
                modified: time.map(|time| time.date_naive()),
            })
        }
        4 => RarBlock::Encrypted,
        5 => RarBlock::End,
        _ => RarBlock::Other,
    };
    Some((block, length.checked_add(data_length)?))
}

/// Reads an integer stored as seven bits per byte, least significant first.
fn read_varint(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().take(10).position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?.iter().rev();
    Some(digits.fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_header_moves_the_walk_forward(noise: Vec<u8>) {
            let blocks = [
                parse_rar4_block(&[b"\0\0\x74".as_slice(), &noise].concat()),
                parse_rar5_block(&[b"\0\0\0\0\x20\x02".as_slice(), &noise].concat()),
                parse_rar4_block(&noise),
                parse_rar5_block(&noise),
            ];
            prop_assert!(blocks.iter().flatten().all(|(_, length)| *length >= 5));
        }
    }
}
