//! QEMU's disks, versions 1 to 3.

use std::io::Result;

use super::{Disk, unallocated};
use crate::render::unpack::disks::{
    codecs::Codec,
    error::{encrypted, ensure, in_another_file, unsupported},
    fields::Fields,
    mapped::{self, Place},
    region::Region,
};

const OFFSET_MASK: u64 = 0x00ff_ffff_ffff_fe00;
// The features of version 3 that change how it is read.
const EXTERNAL_DATA: u64 = 1 << 2;
const ZSTANDARD: u64 = 1 << 3;
const FIRST_UNKNOWN_FEATURE: u64 = 1 << 4;

pub(super) fn open(file: &Region) -> Result<Disk> {
    let header = file.bytes(0, 80)?;
    let version = header.be32(4)?;
    let (cluster_bits, table_bits, encryption) = match version {
        1 => (header.byte(32)?, header.byte(33)?, header.be32(36)?),
        _ => (header.be32(20)?, header.be32(20)?.saturating_sub(3), header.be32(32)?),
    };
    let features = if version >= 3 { header.be_int(72, 8)? } else { 0 };
    if encryption != 0 {
        return Err(encrypted("QCOW"));
    } else if features & EXTERNAL_DATA != 0 {
        return Err(in_another_file());
    } else if version > 3 || features >= FIRST_UNKNOWN_FEATURE {
        return Err(unsupported("this kind of QCOW image"));
    }
    ensure((9..=21).contains(&cluster_bits) && table_bits <= 21, "its header is invalid")?;
    let codec = if features & ZSTANDARD == 0 { Codec::Deflate } else { Codec::Zstandard };
    let (compressed_flag, offset_bits) = match version {
        1 => (1 << 63, 63 - cluster_bits),
        _ => (1 << 62, 70 - cluster_bits),
    };
    let has_parent = header.be64(8)? != 0;
    let directory = header.be64(40)?;
    let cluster = 1 << cluster_bits;

    let tables = mapped::cached(file);
    let region = mapped::by_block(file, header.be64(24)?, cluster, move |number| {
        let entry = |offset| tables.bytes(offset, 8)?.be_int(0, 8);
        let entry = match entry(directory + (number >> table_bits) * 8)? & OFFSET_MASK {
            0 => 0,
            table => entry(table + number % (1 << table_bits) * 8)?,
        };
        Ok(match entry & OFFSET_MASK {
            _ if entry & compressed_flag != 0 => {
                Place::Encoded { codec, offset: entry % (1 << offset_bits), length: 2 * cluster }
            }
            _ if entry & 1 != 0 => Place::Zeros,
            0 => unallocated(has_parent),
            start => Place::At(start),
        })
    });
    let mut disk = Disk::growing(region, has_parent);
    disk.unread.extend((version > 1 && header.be32(60)? > 0).then_some("its snapshots"));
    Ok(disk)
}
