//! Hyper-V disks (MS-VHDX).

use std::io::Result;

use super::{Disk, unallocated};
use crate::render::unpack::disks::{
    error::{damaged, ensure},
    fields::{Fields, block_size},
    mapped::{self, Place},
    region::{Region, is_zero},
};

const TABLE_BYTES: u64 = 1 << 16;
// The first field of each GUID.
const BLOCK_TABLE: u32 = 0x2dc2_7766;
const METADATA: u32 = 0x8b7c_a206;
const FILE_PARAMETERS: u32 = 0xcaa1_6737;
const DISK_SIZE: u32 = 0x2fa5_4224;
const SECTOR_SIZE: u32 = 0x8141_bf1d;

const NOT_PRESENT: u64 = 0;
const FULLY_PRESENT: u64 = 6;
const PARTLY_PRESENT: u64 = 7;

pub(super) fn open(file: &Region) -> Result<Disk> {
    let regions = file.bytes(3 * TABLE_BYTES, TABLE_BYTES)?;
    let region = |guid| {
        let entry = find(regions.rest(16)?, guid)?;
        file.slice(entry.le64(16)?, entry.le32(24)?)
    };
    let metadata = region(METADATA)?;
    let items = metadata.bytes(0, TABLE_BYTES)?;
    let item = |guid, length| metadata.bytes(find(items.rest(32)?, guid)?.le32(16)?, length);
    let parameters = item(FILE_PARAMETERS, 8)?;
    let block = block_size(parameters.le32(0)?)?;
    let has_parent = parameters.le32(4)? & 2 != 0;
    // After this many entries for blocks, the table has one for a bitmap of sectors.
    let chunk_ratio = (block_size(item(SECTOR_SIZE, 4)?.le32(0)?)? << 23) / block;
    ensure(chunk_ratio > 0, "its header is invalid")?;

    let table = mapped::cached(&region(BLOCK_TABLE)?);
    let region = mapped::by_block(file, item(DISK_SIZE, 8)?.le64(0)?, block, move |number| {
        let entry = table.bytes((number + number / chunk_ratio) * 8, 8)?.le64(0)?;
        Ok(match entry & 7 {
            FULLY_PRESENT => Place::At(entry >> 20 << 20),
            PARTLY_PRESENT => Place::AnotherFile,
            NOT_PRESENT => unallocated(has_parent),
            _ => Place::Zeros,
        })
    });
    let mut disk = Disk::growing(region, has_parent);
    disk.unread.extend(has_log(file)?.then_some("the last changes, which are still in its log"));
    Ok(disk)
}

fn find(entries: &[u8], guid: u32) -> Result<&[u8]> {
    let entry = entries.chunks_exact(32).find(|entry| entry.starts_with(&guid.to_le_bytes()));
    entry.ok_or_else(|| damaged("its header is incomplete"))
}

/// Of the two headers, the one with the higher sequence number is current.
fn has_log(file: &Region) -> Result<bool> {
    let (first, second) = (file.bytes(TABLE_BYTES, 64)?, file.bytes(2 * TABLE_BYTES, 64)?);
    let current = if first.le_int(8, 8)? > second.le_int(8, 8)? { first } else { second };
    Ok(!is_zero(current.part(48, 16)?))
}
