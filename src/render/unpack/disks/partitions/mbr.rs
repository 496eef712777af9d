//! The master boot record of a PC's disk, and its chain of logical partitions.

use std::{collections::HashSet, io::Result};

use super::{MAX_ENTRIES, Partition};
use crate::render::unpack::disks::{error::ensure, fields::Fields, file_systems, region::Region};

const EXTENDED: [u64; 3] = [0x05, 0x0f, 0x85];
const GPT_PLACEHOLDER: u64 = 0xee;
const SWAP: u64 = 0x82;

struct Entry {
    number: u64,
    kind: u64,
    start: u64,
    sectors: u64,
}

/// The entries in use of the table at `offset`, or `None` if that sector is no table.
fn entries(disk: &Region, offset: u64) -> Option<Vec<Entry>> {
    let table = disk.bytes(offset + 446, 66).ok().filter(|table| table.has(64, b"\x55\xaa"))?;
    let mut entries = Vec::new();
    for (number, entry) in (1..).zip(table.chunks_exact(16)) {
        let [kind, start, sectors] =
            [entry.byte(4).ok()?, entry.le32(8).ok()?, entry.le32(12).ok()?];
        if entry[0] & 0x7f != 0 {
            return None;
        } else if kind != 0 && start != 0 && sectors != 0 {
            entries.push(Entry { number, kind, start, sectors });
        }
    }
    Some(entries)
}

/// Whether the disk has partitions of its own, so that a GUID table on it is left from before.
pub(super) fn replaces_gpt(disk: &Region) -> bool {
    entries(disk, 0)
        .is_some_and(|all| !all.is_empty() && all.iter().all(|it| it.kind != GPT_PLACEHOLDER))
}

pub(super) fn read(disk: &Region, found: &mut Vec<Partition>) -> Result<()> {
    let primary = entries(disk, 0).unwrap_or_default();
    // The table does not record the size of a sector.
    let fits = |sector: &u64| {
        let mut regions = primary.iter().map(|it| disk.clipped(it.start * sector, u64::MAX));
        regions.any(|region| file_systems::detect(&region).is_some())
    };
    let sector = [512, 4096].into_iter().find(fits).unwrap_or(512);
    let mut add = |number, base: u64, entry: &Entry| {
        let start = (base + entry.start) * sector;
        // Solaris gives its own partitions the type of Linux's swap.
        if entry.kind != SWAP || !disk.has(start + 4086, b"SWAP") {
            found.push(Partition { number, start, size: entry.sectors * sector });
        }
    };
    let (extended, plain): (Vec<_>, Vec<_>) =
        primary.iter().partition(|entry| EXTENDED.contains(&entry.kind));
    plain.into_iter().for_each(|entry| add(entry.number, 0, entry));

    let mut number = 5;
    let mut seen = HashSet::new();
    for outer in extended {
        let mut next = Some(outer.start);
        while let Some(base) = next.take() {
            disk.ensure_holds(base * sector, 512)?;
            let table = entries(disk, base * sector);
            let is_valid = table.is_some() && seen.insert(base) && seen.len() as u64 <= MAX_ENTRIES;
            ensure(is_valid, "the chain of its logical partitions is broken")?;
            for entry in table.unwrap_or_default() {
                if EXTENDED.contains(&entry.kind) {
                    next = Some(outer.start + entry.start);
                } else {
                    add(number, base, &entry);
                    number += 1;
                }
            }
        }
    }
    Ok(())
}
