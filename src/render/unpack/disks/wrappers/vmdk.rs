//! VMware's sparse disks, which may be compressed for streaming.

use std::io::Result;

use super::{Disk, unallocated};
use crate::render::unpack::disks::{
    codecs::Codec,
    error::ensure,
    fields::{Fields, block_size, scaled},
    mapped::{self, Place},
    region::Region,
};

const SECTOR: u64 = 512;
const COMPRESSED: u64 = 1 << 16;
const MAX_DESCRIPTOR_BYTES: u64 = 1 << 20;

pub(super) fn open(file: &Region) -> Result<Disk> {
    let mut header = file.bytes(0, 64)?;
    // A stream has its real header at the end, since the directory is written last.
    if header.has(56, &[0xff; 8]) {
        header = file.bytes(file.size().saturating_sub(2 * SECTOR), 64)?;
    }
    let sectors_at = |offset| header.le64(offset).map(|count| scaled(count, SECTOR));
    let grain = block_size(sectors_at(20)?)?;
    let per_table = header.le32(44)?;
    ensure(header.starts_with(b"KDMV") && per_table > 0, "its header is invalid")?;
    let is_compressed = header.le32(8)? & COMPRESSED != 0;
    let directory = sectors_at(56)?;

    let descriptor = file.clipped(sectors_at(28)?, sectors_at(36)?.min(MAX_DESCRIPTOR_BYTES));
    let descriptor = String::from_utf8_lossy(&descriptor.all()?).to_lowercase();
    let parent = descriptor.lines().find_map(|line| line.strip_prefix("parentcid"));
    let has_parent = parent.is_some_and(|id| !id.contains("ffffffff"));
    // One extent of a split disk has no descriptor.
    let is_split = descriptor.lines().filter(|line| line.contains(" sparse ")).count() != 1;

    let tables = mapped::cached(file);
    let region = mapped::by_block(file, sectors_at(12)?, grain, move |number| {
        let entry = |offset| tables.bytes(offset, 4)?.le32(0);
        let sector = match entry(directory + number / per_table * 4)? {
            0 => 0,
            table => entry(table * SECTOR + number % per_table * 4)?,
        };
        Ok(match sector * SECTOR {
            0 => unallocated(has_parent),
            SECTOR => Place::Zeros,
            // After the grain's own sector number and length.
            start if is_compressed => {
                Place::Encoded { codec: Codec::Zlib, offset: start + 12, length: 2 * grain }
            }
            start => Place::At(start),
        })
    });
    Ok(Disk::growing(region, has_parent || is_split))
}
