//! Virtual PC and Hyper-V disks: fixed, dynamic or differencing.

use std::io::Result;

use super::{Disk, unallocated};
use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, block_size},
    mapped::{self, Place},
    region::Region,
};

const SECTOR: u64 = 512;
const FIXED: u64 = 2;
const DIFFERENCING: u64 = 4;
const UNALLOCATED: u64 = 0xffff_ffff;

pub(super) fn open(file: &Region, footer_offset: u64) -> Result<Disk> {
    let footer = file.bytes(footer_offset, 64)?;
    let (size, kind) = (footer.be64(48)?, footer.be32(60)?);
    if kind == FIXED {
        return Ok(Disk::whole(file.clipped(0, size.min(footer_offset))));
    }
    let header = file.bytes(footer.be64(16)?, 36)?;
    let block = block_size(header.be32(32)?)?;
    ensure(header.starts_with(b"cxsparse") && block >= SECTOR, "its header is invalid")?;
    let table = mapped::cached(&file.clipped(header.be64(16)?, header.be32(28)? * 4));
    let sectors = block / SECTOR;
    let bitmap_bytes = sectors.div_ceil(8).next_multiple_of(SECTOR);
    let has_parent = kind == DIFFERENCING;
    // Each block starts with a bitmap of the sectors that are not left to the parent.
    let unit = if has_parent { SECTOR } else { block };
    let bitmaps = mapped::cached(file);
    let region = mapped::by_block(file, size, unit, move |number| {
        let (index, sector) = (number * unit / block, number * unit % block / SECTOR);
        let entry = table.bytes(index * 4, 4)?.be32(0)?;
        let start = entry * SECTOR;
        let is_absent = entry == UNALLOCATED
            || has_parent && bitmaps.bytes(start + sector / 8, 1)?[0] << (sector % 8) < 0x80;
        Ok(match is_absent {
            true => unallocated(has_parent),
            false => Place::At(start + bitmap_bytes + sector * SECTOR),
        })
    });
    Ok(Disk::growing(region, has_parent))
}
