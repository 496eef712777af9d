//! The file allocation table, which FAT and exFAT share.

use std::io::Result;

use roaring::RoaringBitmap;

use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, timestamp},
    mapped::{Place, Runs},
    region::Region,
};

const FIRST: u64 = 2;

pub(super) struct Clusters {
    pub table: Region,
    /// Of one entry: 12, 16 or 32, or 28 for FAT32, which pads it to 32.
    pub bits: u64,
    /// The offset of the first cluster in the volume.
    pub start: u64,
    pub size: u64,
    pub count: u64,
}

impl Clusters {
    pub(super) fn place(&self, cluster: u64) -> Result<Place> {
        ensure((FIRST..FIRST + self.count).contains(&cluster), "a chain of clusters is broken")?;
        Ok(Place::At(self.start + (cluster - FIRST) * self.size))
    }

    /// Follows a chain until it ends or has `max_bytes`.
    pub(super) fn chain(&self, first: u64, max_bytes: u64) -> Result<Runs> {
        let mut runs = Runs::default();
        let mut seen = RoaringBitmap::new();
        let mut cluster = first;
        let first_end_mark = (1 << self.bits) - 8;
        while runs.end() < max_bytes && cluster < first_end_mark {
            ensure(seen.insert(cluster as u32), "a chain of clusters is a loop")?;
            runs.push(self.size, self.place(cluster)?)?;
            cluster = self.next(cluster)?;
        }
        Ok(runs)
    }

    fn next(&self, cluster: u64) -> Result<u64> {
        let stride = if self.bits > 16 { 32 } else { self.bits };
        let (bit, width) = (cluster * stride, stride.div_ceil(8));
        Ok((self.table.bytes(bit / 8, width)?.le_int(0, width)? >> (bit % 8)) % (1 << self.bits))
    }
}

/// From a date in the high 16 bits and a time in the low ones.
pub(super) fn dos_time(stamp: u64, minutes_east: i64) -> Option<i64> {
    let rest =
        [stamp >> 21 & 15, stamp >> 16 & 31, stamp >> 11 & 31, stamp >> 5 & 63, stamp % 32 * 2];
    timestamp(1980 + (stamp >> 25), &rest.map(|field| field as u8), minutes_east)
}
