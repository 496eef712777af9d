//! A CD's data track with the header and the error correction of every sector (ECMA-130).

use super::Disk;
use crate::render::unpack::disks::{
    error::unsupported,
    mapped::{self, Place},
    region::Region,
};

pub(super) const SYNC: &[u8] = b"\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0";
const DATA_BYTES: u64 = 2048;
/// In the submode of a mode 2 sector that has more data in place of error correction.
const FORM_2: u8 = 0x20;

pub(super) fn open(file: &Region) -> Disk {
    // Some programs keep the 96 bytes of the subchannels after each sector.
    let stride = if file.has(2448, SYNC) { 2448 } else { 2352 };
    let file = mapped::cached(file);
    let size = file.size() / stride * DATA_BYTES;
    Disk::whole(mapped::by_block(&file.clone(), size, DATA_BYTES, move |sector| {
        let start = sector * stride;
        match file.bytes(start, 19)?.strip_prefix(SYNC) {
            Some([_, _, _, 0, ..]) => Ok(Place::Zeros),
            Some([_, _, _, 1, ..]) => Ok(Place::At(start + 16)),
            Some([_, _, _, 2, _, _, submode]) if submode & FORM_2 == 0 => Ok(Place::At(start + 24)),
            _ => Err(unsupported("the sound and video sectors of a CD")),
        }
    }))
}
