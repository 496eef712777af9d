//! The Apple Partition Map (Inside Macintosh: Devices, chapter 3).

use std::io::Result;

use super::{MAX_ENTRIES, Partition};
use crate::render::unpack::disks::{error::ensure, fields::Fields, region::Region};

/// How the types of the partitions that hold no files start.
const WITHOUT_FILES: [&str; 9] = [
    "Apple_partition_map",
    "Apple_Driver",
    "Apple_FWDriver",
    "Apple_Patches",
    "Apple_Free",
    "Apple_Extra",
    "Apple_Void",
    "Apple_Scratch",
    "FWB Driver",
];

/// A disc may have blocks of 2,048 bytes. Its map counts in the unit at which its entries lie.
fn block_size(disk: &Region) -> Option<u64> {
    let has_entry = |at: u64| disk.has(at, b"PM\0\0");
    [512, 1024, 2048, 4096].into_iter().find(|&size| has_entry(size) && has_entry(2 * size))
}

pub(super) fn has_signature(disk: &Region) -> bool {
    block_size(disk).is_some()
}

pub(super) fn read(disk: &Region, found: &mut Vec<Partition>) -> Result<()> {
    let block = block_size(disk).unwrap_or(512);
    let count = disk.bytes(block, 8)?.be32(4)?;
    for number in 1..=count.min(MAX_ENTRIES) {
        let entry = disk.bytes(number * block, 80)?;
        ensure(entry.starts_with(b"PM"), "its partition map is incomplete")?;
        if !WITHOUT_FILES.iter().any(|kind| entry.has(48, kind.as_bytes())) {
            let (start, size) = (entry.be32(8)? * block, entry.be32(12)? * block);
            found.push(Partition { number, start, size });
        }
    }
    Ok(())
}
