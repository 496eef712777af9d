//! The formats that hold the sectors of one disk. None of them opens a file that it names.

mod disk_copy;
mod dmg;
mod ewf;
mod qcow;
mod raw_cd;
mod vdi;
mod vhd;
mod vhdx;
mod vmdk;

use std::io::Result;

use super::{
    error::{encrypted, unsupported},
    file_systems::{self, Kind},
    mapped::Place,
    region::Region,
};

/// The disk itself does not reach blocks that were discarded, or that lie between the others.
const SPARE_SPACE: &str = "unused space in the image file";

pub(super) struct Disk {
    pub region: Region,
    /// Whether some of its sectors are in other files.
    pub is_partial: bool,
    pub unread: Vec<&'static str>,
}

impl Disk {
    fn whole(region: Region) -> Self {
        Self { region, is_partial: false, unread: Vec::new() }
    }

    /// A virtual disk whose blocks are allocated as they are written.
    fn growing(region: Region, has_parent: bool) -> Self {
        Self { region, is_partial: has_parent, unread: vec![SPARE_SPACE] }
    }
}

pub(super) enum Unwrapped {
    Disk(Disk),
    /// The file has a reader of its own.
    Other(&'static Kind),
}

/// A file with no wrapper is the disk itself.
pub(super) fn unwrap(file: &Region) -> Result<Unwrapped> {
    let last_sector = file.size().saturating_sub(512);
    let starts = |magic: &[u8]| file.has(0, magic);
    Ok(Unwrapped::Disk(match () {
        () if starts(b"encrcdsa") || file.has(file.size().saturating_sub(8), b"cdsaencr") => {
            return Err(encrypted("a disk image with a password"));
        }
        () if starts(b"MSWIM\0") => return Ok(Unwrapped::Other(&file_systems::WIM)),
        () if starts(b"EVF2\r\n") => return Err(unsupported("Ex01 images")),
        () if starts(b"EVF\t\r\n\xff\0") => ewf::open(file)?,
        () if starts(b"vhdxfile") => vhdx::open(file)?,
        () if starts(b"KDMV") => vmdk::open(file)?,
        () if starts(b"QFI\xfb") => qcow::open(file)?,
        () if file.has(64, b"\x7f\x10\xda\xbe") => vdi::open(file)?,
        () if starts(b"conectix") => vhd::open(file, 0)?,
        () if file.has(last_sector, b"conectix") => vhd::open(file, last_sector)?,
        () if file.has(last_sector, b"koly") => match dmg::open(file, last_sector)? {
            Some(disk) => disk,
            None => return Ok(Unwrapped::Other(&file_systems::OTHER_DMG)),
        },
        () if starts(raw_cd::SYNC) => raw_cd::open(file),
        () => disk_copy::open(file).unwrap_or_else(|| Disk::whole(file.clone())),
    }))
}

/// The place of a block that was never written to this file.
fn unallocated(has_parent: bool) -> Place {
    if has_parent { Place::AnotherFile } else { Place::Zeros }
}
