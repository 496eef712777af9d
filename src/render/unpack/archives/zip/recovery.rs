//! Finds the members of a ZIP file that has no usable directory, by their local headers.

use std::io;

use memchr::memmem;

use super::{
    entry::{CENTRAL_MAGIC, Entry, LOCAL_HEADER_BYTES, local_header_length},
    source::Source,
};
use crate::render::parse::{integer::read_u32_le, zip_package::MAGIC};

const DESCRIPTOR_MAGIC: &[u8] = b"PK\x07\x08";
const WINDOW_BYTES: u64 = 4096;

pub(super) fn search(source: &mut Source<'_>) -> io::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut position = 0;
    while let Some(offset) = find(source, position, &[MAGIC])? {
        position = offset + 1;
        let fixed = source.read_at(offset, LOCAL_HEADER_BYTES)?;
        // Compressed bytes can hold the signature by chance. Versions and methods are below 256.
        let length = local_header_length(&fixed).filter(|_| fixed[5] < 20 && fixed[9] == 0);
        let Some(length) = length else { continue };
        let Some(mut entry) = Entry::parse_local(&source.read_at(offset, length)?) else {
            continue;
        };
        entry.offset = offset;
        if entry.has_descriptor() {
            read_descriptor(source, offset + length, &mut entry)?;
        }
        position = (offset + length).saturating_add(entry.packed_size);
        entries.push(entry);
    }
    Ok(entries)
}

/// The offset of the first of `signatures` at or after `position`.
fn find(
    source: &mut Source<'_>,
    mut position: u64,
    signatures: &[&[u8]],
) -> io::Result<Option<u64>> {
    while position < source.size {
        let window = source.read_at(position, WINDOW_BYTES + 3)?;
        let is_signature = |at: &usize| signatures.iter().any(|it| window[*at..].starts_with(it));
        if let Some(at) = memmem::find_iter(&window, b"PK").find(is_signature) {
            return Ok(Some(position + at as u64));
        }
        position += WINDOW_BYTES;
    }
    Ok(None)
}

/// Looks for a descriptor that gives its own distance from `start`. It follows its signature or,
/// without one, comes just before the next header. If there is none, the member is cut short.
fn read_descriptor(source: &mut Source<'_>, start: u64, entry: &mut Entry) -> io::Result<()> {
    let mut position = start;
    while let Some(offset) = find(source, position, &[DESCRIPTOR_MAGIC, MAGIC, CENTRAL_MAGIC])? {
        position = offset + 1;
        let is_signed = source.read_at(offset, 4)? == DESCRIPTOR_MAGIC;
        let (end, fields) = match is_signed {
            true => (offset, offset + 4),
            false => (offset.saturating_sub(12), offset.saturating_sub(12)),
        };
        let Some(packed_size) = end.checked_sub(start) else { continue };
        if let Some((crc, size)) = parse_descriptor(&source.read_at(fields, 20)?, packed_size) {
            (entry.crc, entry.packed_size, entry.size) = (crc, packed_size, size);
            return Ok(());
        }
    }
    entry.packed_size = u64::MAX;
    Ok(())
}

/// Returns the checksum and the size, if the descriptor gives `packed_size`.
fn parse_descriptor(fields: &[u8], packed_size: u64) -> Option<(u32, u64)> {
    let word = |index: usize| read_u32_le(fields, index * 4).map(|it| it as u64);
    let wide = |index: usize| Some(word(index)? | word(index + 1)? << 32);
    // An empty member fits both forms, but in the short one a signature follows.
    let is_wide = wide(1) == Some(packed_size) && fields.get(12..14) != Some(b"PK");
    let size = match wide(3) {
        Some(size) if is_wide => size,
        _ => word(2).filter(|_| word(1) == Some(packed_size))?,
    };
    Some((word(0)? as u32, size))
}
