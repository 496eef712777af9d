//! Walks the headers of a RAR file, which are not compressed.

use std::{fs::File, os::unix::fs::FileExt};

use crate::{
    model::{EntryKind, Failure},
    render::{
        original::{damaged, unreadable},
        unpack::{archives::header, member::MemberHeader},
    },
};

const RAR5_SIGNATURE: &[u8] = b"Rar!\x1a\x07\x01\0";
const RAR4_SIGNATURE: &[u8] = b"Rar!\x1a\x07\0";
/// Enough for a header up to the end of its name.
const MAX_HEADER_BYTES: u64 = 4096;

const COMMENTS: &str = "its comments";
const STREAMS: &str = "the alternate data streams of its members";

pub(super) enum RarItem {
    Member(MemberHeader),
    /// Completes "Not read: …".
    Unread(&'static str),
}

enum RarBlock {
    Item(RarItem),
    /// All that follows is encrypted.
    Encrypted,
    End,
    Other,
}

pub(super) fn walk(
    file: &File,
    size: u64,
    on_item: &mut dyn FnMut(RarItem) -> Result<(), Failure>,
) -> Result<(), Failure> {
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
            RarBlock::Item(item) => on_item(item)?,
            RarBlock::Encrypted => return Err(header::names_need_password()),
            RarBlock::End => return Ok(()),
            RarBlock::Other => {}
        }
        offset = offset.saturating_add(length);
    }
    if offset == size { Ok(()) } else { Err(header::cut_short()) }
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
        0x73 if flags & 2 != 0 => RarBlock::Item(RarItem::Unread(COMMENTS)),
        0x74 | 0x7a => {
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
            let name: Vec<u8> = name.map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
            let modified = header::dos_time(read_le(20, 4)? as u32);
            match header[2] {
                0x74 => member_block(flags & 0xe0 == 0xe0, &name, size, modified),
                _ => service_block(&name),
            }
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
        2 | 3 => {
            let file_flags = read_varint(rest)?;
            let size = read_varint(rest)?;
            let _attributes = read_varint(rest)?;
            let time =
                rest.split_off(..if file_flags & 2 == 0 { 0 } else { 4 })?.first_chunk().copied();
            let _checksum = rest.split_off(..if file_flags & 4 == 0 { 0 } else { 4 })?;
            let _method = read_varint(rest)?;
            let _system = read_varint(rest)?;
            let name_length = read_varint(rest)?;
            let name = rest.get(..usize::try_from(name_length).ok()?)?;
            let modified = time.map(|bytes| u32::from_le_bytes(bytes).into());
            match kind {
                2 => member_block(file_flags & 1 != 0, name, size, modified),
                _ => service_block(name),
            }
        }
        4 => RarBlock::Encrypted,
        5 => RarBlock::End,
        _ => RarBlock::Other,
    };
    Some((block, length.checked_add(data_length)?))
}

fn member_block(is_folder: bool, name: &[u8], size: u64, modified: Option<i64>) -> RarBlock {
    let kind = if is_folder { EntryKind::Folder } else { EntryKind::File };
    let member = header::member(kind, name, Some(size), modified);
    member.map_or(RarBlock::Other, |member| RarBlock::Item(RarItem::Member(member)))
}

/// The others hold owners, permissions, indexes and recovery data.
fn service_block(name: &[u8]) -> RarBlock {
    match name {
        b"CMT" => RarBlock::Item(RarItem::Unread(COMMENTS)),
        b"STM" => RarBlock::Item(RarItem::Unread(STREAMS)),
        _ => RarBlock::Other,
    }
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
