//! The GUID partition table (UEFI, chapter 5).

use std::io::Result;

use super::{MAX_ENTRIES, Partition};
use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, scaled},
    region::{Region, is_zero},
};

/// The first halves of the type GUIDs of Microsoft's reserved space, GRUB's code and Linux's swap.
const WITHOUT_FILES: [&[u8]; 3] =
    [b"\x16\xe3\xc9\xe3\x5c\x0b\xb8\x4d", b"Hah!IdontNeedEFI", b"\x6d\xfd\x57\x06\xab\xa4\xc4\x43"];

pub(super) struct Header {
    offset: u64,
    sector: u64,
}

/// The one in the second sector, or else its copy in the last.
pub(super) fn find_header(disk: &Region) -> Option<Header> {
    let first = [512, 4096].map(|sector| Header { offset: sector, sector });
    let last =
        [512, 4096].map(|sector| Header { offset: disk.size().saturating_sub(sector), sector });
    first.into_iter().chain(last).find(|header| disk.has(header.offset, b"EFI PART"))
}

pub(super) fn read(disk: &Region, header: &Header, found: &mut Vec<Partition>) -> Result<()> {
    let sector = header.sector;
    let header = disk.bytes(header.offset, 92)?;
    let (count, entry_bytes) = (header.le32(80)?, header.le32(84)?);
    ensure(count <= MAX_ENTRIES && entry_bytes >= 128, "its partition table is invalid")?;
    let table = disk.bytes(scaled(header.le64(72)?, sector), count * entry_bytes)?;
    for (number, entry) in (1..).zip(table.chunks_exact(entry_bytes as usize)) {
        if is_zero(entry.part(0, 16)?) || WITHOUT_FILES.iter().any(|it| entry.starts_with(it)) {
            continue;
        }
        let first = entry.le64(32)?;
        let sectors = (entry.le64(40)? + 1).saturating_sub(first);
        found.push(Partition {
            number,
            start: scaled(first, sector),
            size: scaled(sectors, sector),
        });
    }
    let mut checksum = flate2::Crc::new();
    checksum.update(&table);
    ensure(header.le32(88)? == u64::from(checksum.sum()), "its partition table fails its checksum")
}
