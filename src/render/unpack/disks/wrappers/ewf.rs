//! The first segment of an Expert Witness image (E01), which EnCase and FTK Imager write.

use std::io::Result;

use super::Disk;
use crate::render::unpack::disks::{
    codecs::Codec,
    error::{damaged, ensure, in_another_file, truncated},
    fields::{Fields, block_size, scaled},
    mapped::{self, Place},
    region::Region,
};

const FIRST_SECTION: u64 = 13;
const SECTION_HEADER_BYTES: u64 = 76;
const TABLE_HEADER_BYTES: u64 = 24;
const COMPRESSED: u64 = 1 << 31;
const MAX_SECTIONS: usize = 1_000_000;

/// A section with the offsets of some of the chunks.
struct Table {
    first_chunk: u64,
    entries: u64,
    /// What the offsets count from.
    base: u64,
}

pub(super) fn open(file: &Region) -> Result<Disk> {
    if file.bytes(9, 2)?.le16(0)? != 1 {
        return Err(in_another_file());
    }
    let mut geometry = None;
    let mut tables = Vec::new();
    let mut chunks = 0;
    let mut unread = vec!["the notes on its acquisition"];
    let mut is_partial = false;
    let mut offset = FIRST_SECTION;
    for _ in 0..MAX_SECTIONS {
        // A file that is cut short still gives the chunks that its tables reach.
        let Ok(section) = file.bytes(offset, SECTION_HEADER_BYTES) else { break };
        let body = offset + SECTION_HEADER_BYTES;
        match section[..16].split(|&byte| byte == 0).next().unwrap_or_default() {
            b"volume" | b"disk" => geometry = Some(file.bytes(body, 24)?),
            b"table" => {
                let header = file.bytes(body, TABLE_HEADER_BYTES)?;
                let entries = body + TABLE_HEADER_BYTES;
                tables.push(Table { first_chunk: chunks, entries, base: header.le64(8)? });
                chunks += header.le32(0)?;
            }
            b"error2" => unread.push("the sectors that were unreadable when the image was made"),
            b"next" => is_partial = true,
            _ => {}
        }
        // The last section points at itself.
        match section.le64(16)? {
            next if next > offset => offset = next,
            _ => break,
        }
    }
    let geometry = geometry.ok_or_else(|| damaged("it does not give the size of its disk"))?;
    let sector = block_size(geometry.le32(12)?)?;
    let chunk = geometry.le32(8)? * sector;
    ensure((1..=1 << 24).contains(&chunk), "its block size is impossible")?;
    let size = scaled(geometry.le64(16)?, sector);

    let index = mapped::cached(file);
    let region = mapped::by_block(file, size, chunk, move |number| {
        let table = tables[..tables.partition_point(|it| it.first_chunk <= number)].last();
        let Some(table) = table.filter(|_| number < chunks) else {
            return if is_partial { Ok(Place::AnotherFile) } else { Err(truncated()) };
        };
        let entry = index.bytes(table.entries + (number - table.first_chunk) * 4, 4)?.le32(0)?;
        let (codec, length) = match entry & COMPRESSED {
            0 => (Codec::Checksummed, chunk.min(size - number * chunk) + 4),
            _ => (Codec::Zlib, 2 * chunk),
        };
        Ok(Place::Encoded { codec, offset: table.base + entry % COMPRESSED, length })
    });
    Ok(Disk { region, is_partial, unread })
}
