//! Disk Copy 4.2: a header, the sectors of a floppy disk, and their tags.

use super::Disk;
use crate::render::unpack::disks::{fields::Fields, region::Region};

const HEADER_BYTES: u64 = 84;

pub(super) fn open(file: &Region) -> Option<Disk> {
    let header = file.bytes(0, HEADER_BYTES).ok()?;
    let size = header.be32(64).ok()?;
    let is_valid = header[0] < 64
        && header.has(82, &[1, 0])
        && size.is_multiple_of(512)
        && (400 << 10..=64 << 20).contains(&size);
    is_valid.then(|| Disk::whole(file.clipped(HEADER_BYTES, size)))
}
