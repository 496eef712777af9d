//! VirtualBox disks.

use std::io::Result;

use super::{Disk, unallocated};
use crate::render::unpack::disks::{
    error::unsupported,
    fields::{Fields, block_size, scaled},
    mapped::{self, Place},
    region::Region,
};

const UNALLOCATED: u64 = 0xffff_ffff;
const DISCARDED: u64 = 0xffff_fffe;

pub(super) fn open(file: &Region) -> Result<Disk> {
    let header = file.bytes(0, 388)?;
    if header.le16(70)? != 1 {
        return Err(unsupported("this version of VDI"));
    }
    // Types 1 and 2 are dynamic and fixed disks.
    let has_parent = header.le32(76)? > 2;
    let table = mapped::cached(&file.clipped(header.le32(340)?, header.le32(384)? * 4));
    let block = block_size(header.le32(376)?)?;
    let (data, prefix) = (header.le32(344)?, header.le32(380)?);
    let region = mapped::by_block(file, header.le64(368)?, block, move |number| {
        Ok(match table.bytes(number * 4, 4)?.le32(0)? {
            UNALLOCATED => unallocated(has_parent),
            DISCARDED => Place::Zeros,
            index => Place::At(data + scaled(index, prefix + block) + prefix),
        })
    });
    Ok(Disk::growing(region, has_parent))
}
