//! Finds and reads the central directory at the end of a ZIP file.

use memchr::memmem;

use super::{
    entry::{CENTRAL_MAGIC, Entry},
    source::Source,
};
use crate::{
    model::{Cause, Failure, human_size},
    render::{
        original::{MAX_IN_MEMORY_BYTES, damaged, unreadable},
        parse::{
            integer::{read_u16_le, read_u32_le},
            zip_package::MAGIC,
        },
    },
};

const END_MAGIC: &[u8] = b"PK\x05\x06";
const END_BYTES: usize = 22;
const ZIP64_END_MAGIC: &[u8] = b"PK\x06\x06";
const ZIP64_END_BYTES: u64 = 56;
const LOCATOR_MAGIC: &[u8] = b"PK\x06\x07";
const LOCATOR_BYTES: u64 = 20;
/// The longest comment, and as much again of padding.
const MAX_TAIL_BYTES: u64 = 1 << 17;

pub(super) struct Directory {
    pub(super) entries: Vec<Entry>,
    pub(super) comment: Vec<u8>,
    pub(super) start: u64,
    /// Whether anything but padding follows the comment.
    pub(super) is_followed_by_data: bool,
}

/// What an end record says of the directory.
struct Location {
    /// The offset of the record itself.
    end: u64,
    disk: usize,
    length: u64,
    declared_start: u64,
}

pub(super) fn read(source: &mut Source<'_>) -> Result<Directory, Failure> {
    let tail_start = source.size.saturating_sub(MAX_TAIL_BYTES);
    let tail = source.read_at(tail_start, MAX_TAIL_BYTES).map_err(unreadable)?;
    // A comment can hold the signature too.
    for at in memmem::rfind_iter(&tail, END_MAGIC) {
        let record = &tail[at..];
        let Some(location) = locate(source, tail_start + at as u64, record) else { continue };
        if location.disk != 0 {
            return Err(Failure::new(Cause::Truncated, "It is one part of a split archive."));
        }
        let Some(start) = find_start(source, &location) else { continue };
        let rest = &record[END_BYTES..];
        let (comment, rest) = rest.split_at(read_u16_le(record, 20).unwrap_or(0).min(rest.len()));
        return Ok(Directory {
            entries: read_entries(source, start, &location)?,
            comment: comment.to_vec(),
            start,
            // XMODEM padded files with Control-Z.
            is_followed_by_data: rest.iter().any(|byte| !matches!(byte, 0 | 0x1a | b'\r' | b'\n')),
        });
    }
    Err(Failure::new(Cause::Truncated, "The ZIP file ends before its directory."))
}

fn locate(source: &mut Source<'_>, end: u64, record: &[u8]) -> Option<Location> {
    let record = record.get(..END_BYTES)?;
    let plain = Location {
        end,
        disk: read_u16_le(record, 4)?,
        length: read_u32_le(record, 12)? as u64,
        declared_start: read_u32_le(record, 16)? as u64,
    };
    let location = locate_zip64(source, end).unwrap_or(plain);
    // Text that follows the signature by chance makes a large number.
    (location.disk < 0x900).then_some(location)
}

fn locate_zip64(source: &mut Source<'_>, plain_end: u64) -> Option<Location> {
    let read_u64 = |bytes: &[u8], at| Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let locator_start = plain_end.checked_sub(LOCATOR_BYTES)?;
    let locator = source.read_at(locator_start, LOCATOR_BYTES).ok()?;
    let declared = read_u64(locator.strip_prefix(LOCATOR_MAGIC)?, 4)?;
    [declared, locator_start.saturating_sub(ZIP64_END_BYTES)].into_iter().find_map(|end| {
        let record = source.read_at(end, ZIP64_END_BYTES).ok()?;
        record.starts_with(ZIP64_END_MAGIC).then_some(Location {
            end,
            disk: read_u32_le(&record, 16)?,
            length: read_u64(&record, 40)?,
            declared_start: read_u64(&record, 48)?,
        })
    })
}

/// A program in front of the archive, which extracts it, may not be counted in its offsets.
fn find_start(source: &mut Source<'_>, location: &Location) -> Option<u64> {
    let mut has = |offset, magic: &[u8]| source.read_at(offset, 4).is_ok_and(|it| it == magic);
    let start = location.end.checked_sub(location.length)?;
    let is_at_declared = location.declared_start == start && location.length == 0
        || location.declared_start <= start && has(location.declared_start, CENTRAL_MAGIC);
    // Where the file starts with a member, a shifted directory is that of a ZIP file inside it.
    let is_shifted = start > location.declared_start && has(start, CENTRAL_MAGIC) && !has(0, MAGIC);
    match () {
        () if is_shifted => Some(start),
        () => is_at_declared.then_some(location.declared_start),
    }
}

fn read_entries(
    source: &mut Source<'_>,
    start: u64,
    location: &Location,
) -> Result<Vec<Entry>, Failure> {
    if location.length > MAX_IN_MEMORY_BYTES {
        let message = format!("Its directory is over {}.", human_size(MAX_IN_MEMORY_BYTES));
        return Err(Failure::new(Cause::TooLarge, message));
    }
    let bytes = source.read_at(start, location.length).map_err(unreadable)?;
    let mut rest = &bytes[..];
    let mut entries = Vec::new();
    // The declared count is not used: some programs let it wrap at 65,536.
    while let Some((mut entry, length)) = Entry::parse_central(rest) {
        entry.offset = entry.offset.saturating_add(start - location.declared_start);
        entries.push(entry);
        rest = &rest[length..];
    }
    // A digital signature may end the directory.
    match rest.is_empty() || rest.starts_with(b"PK\x05\x05") {
        true => Ok(entries),
        false => Err(damaged("its directory is wrong")),
    }
}
