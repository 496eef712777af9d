//! Partition tables. They leave out the partitions that cannot hold files, such as drivers and swap.

mod apm;
mod gpt;
mod mbr;

use std::io::Result;

use super::region::Region;

/// Of the entries in one table.
const MAX_ENTRIES: u64 = 1024;

pub(super) struct Partition {
    /// As Linux numbers it: its place in the table, from 1. Logical partitions start at 5.
    pub number: u64,
    pub start: u64,
    pub size: u64,
}

/// Those that were found before an error are kept.
pub(super) fn read(disk: &Region, found: &mut Vec<Partition>) -> Result<()> {
    if apm::has_signature(disk) {
        apm::read(disk, found)?;
    }
    // A Macintosh disk that was partitioned again keeps its old map, and a hybrid disc has both.
    let mut others = Vec::new();
    let result = match gpt::find_header(disk).filter(|_| !mbr::replaces_gpt(disk)) {
        Some(header) => gpt::read(disk, &header, &mut others),
        None => mbr::read(disk, &mut others),
    };
    others.retain(|other| found.iter().all(|known| known.start != other.start));
    let last = found.last().map_or(0, |partition| partition.number);
    found.extend(others.into_iter().map(|it| Partition { number: last + it.number, ..it }));
    result
}
