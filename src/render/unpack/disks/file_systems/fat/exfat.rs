//! exFAT, of memory cards and portable drives.

use std::io::Result;

use super::clusters::{Clusters, dos_time};
use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, block_size_of_shift, scaled, utf16_le},
    mapped::{self, Runs},
    output::{FREE_SPACE, Item, Output, Subfolder},
    region::Region,
};

const FILE: u8 = 0x85;
const STREAM: u8 = 0xc0;
const NAME: u8 = 0xc1;
const FOLDER: u64 = 0x10;
const CONTIGUOUS: u64 = 2;
const MAX_FOLDER_BYTES: u64 = 256 << 20;
const BROKEN_ENTRY: &str = "an entry of a folder is incomplete";

struct ExFat {
    volume: Region,
    clusters: Clusters,
}

struct Stream {
    first: u64,
    is_contiguous: bool,
    /// What follows this many bytes was allocated, and never written.
    valid: u64,
    size: u64,
}

pub(in super::super) fn read(volume: &Region, out: &mut Output) -> Result<()> {
    let boot = volume.bytes(0, 512)?;
    let sector = block_size_of_shift(boot.byte(108)?)?;
    let table_bytes = boot.le32(84)? * sector;
    let active = boot.le16(106)? & 1;
    let table = volume.clipped(boot.le32(80)? * sector + active * table_bytes, table_bytes);
    let clusters = Clusters {
        table: mapped::cached(&table),
        bits: 32,
        start: boot.le32(88)? * sector,
        size: block_size_of_shift(boot.byte(108)? + boot.byte(109)?)?,
        count: boot.le32(92)?,
    };
    out.mark_unread(FREE_SPACE)?;
    out.recover(volume.ensure_holds(clusters.start, scaled(clusters.count, clusters.size)))?;
    let first = boot.le32(96)?;
    let size = clusters.chain(first, MAX_FOLDER_BYTES)?.end();
    let exfat = ExFat { volume: volume.clone(), clusters };
    let root = Stream { first, is_contiguous: false, valid: size, size };
    out.walk(first, root, |out, folder, subfolders| exfat.list(&folder, out, subfolders))
}

impl ExFat {
    fn open(&self, stream: &Stream) -> Result<Region> {
        let mut runs = Runs::default();
        if !stream.is_contiguous {
            runs = self.clusters.chain(stream.first, stream.size)?;
        } else if stream.size > 0 {
            self.clusters.place(stream.first + (stream.size - 1) / self.clusters.size)?;
            runs.push(stream.size, self.clusters.place(stream.first)?)?;
        }
        runs.zero_from(stream.valid, stream.size)?;
        runs.into_region(&self.volume, stream.size)
    }

    fn list(
        &self,
        folder: &Stream,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<Stream>>,
    ) -> Result<()> {
        // A file's own entry gives the number of entries that follow it.
        let mut set: Vec<[u8; 32]> = Vec::new();
        'table: for block in self.open(folder)?.blocks(4096) {
            for entry in block?.as_chunks::<32>().0 {
                match entry[0] {
                    0 => break 'table,
                    FILE => {
                        out.recover(ensure(set.is_empty(), BROKEN_ENTRY))?;
                        set = vec![*entry];
                    }
                    STREAM.. if !set.is_empty() => set.push(*entry),
                    _ => {}
                }
                if set.first().is_some_and(|file| set.len() > usize::from(file[1])) {
                    let result = self.add(&set, out, subfolders);
                    out.recover(result)?;
                    set.clear();
                }
            }
        }
        ensure(set.is_empty(), BROKEN_ENTRY)
    }

    fn add(
        &self,
        set: &[[u8; 32]],
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<Stream>>,
    ) -> Result<()> {
        let [file, stream @ [STREAM, ..], rest @ ..] = set else {
            return ensure(false, BROKEN_ENTRY);
        };
        let pieces = rest.iter().filter(|entry| entry[0] == NAME);
        let name: Vec<u8> = pieces.flat_map(|entry| &entry[2..]).copied().collect();
        // Seven signed bits count quarters of an hour, if the eighth is set.
        let quarters = if file[23] < 0x80 { 0 } else { (file[23] << 1).cast_signed() >> 1 };
        let modified = dos_time(file.le32(12)?, i64::from(quarters) * 15);
        let item = Item {
            name: utf16_le(name.part(0, stream.byte(3)? * 2)?),
            modified: modified.map(|time| time + i64::from(file[21] / 100)),
        };
        let stream = Stream {
            first: stream.le32(20)?,
            is_contiguous: stream.byte(1)? & CONTIGUOUS != 0,
            valid: stream.le64(8)?,
            size: stream.le64(24)?,
        };
        if file.le16(4)? & FOLDER == 0 {
            return out.add_file(&item, stream.size, || self.open(&stream));
        }
        subfolders.push(Subfolder { item, id: stream.first, node: stream });
        Ok(())
    }
}
