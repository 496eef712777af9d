//! FAT12, FAT16 and FAT32, also on floppy disks whose boot sector is not a PC's or has no sizes.

mod clusters;
pub(super) mod exfat;
mod names;

use std::{io::Result, mem};

use self::{
    clusters::{Clusters, dos_time},
    names::LongName,
};
use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, block_size},
    mapped,
    output::{FREE_SPACE, Item, Output, Subfolder},
    region::Region,
};

const DELETED: u8 = 0xe5;
const LONG_NAME: u8 = 0x0f;
const LABEL: u8 = 0x08;
const FOLDER: u8 = 0x10;
/// Twice what the specification allows.
const MAX_FOLDER_BYTES: u64 = 4 << 20;

/// The disks of DOS 1: their sectors, and the fields that a later boot sector has from offset 11.
const EARLY_FLOPPIES: [(u64, [u8; 13]); 4] = [
    (320, [0, 2, 1, 1, 0, 2, 64, 0, 0x40, 1, 0xfe, 1, 0]),
    (360, [0, 2, 1, 1, 0, 2, 64, 0, 0x68, 1, 0xfc, 2, 0]),
    (640, [0, 2, 2, 1, 0, 2, 112, 0, 0x80, 2, 0xff, 1, 0]),
    (720, [0, 2, 2, 1, 0, 2, 112, 0, 0xd0, 2, 0xfd, 2, 0]),
];

struct Fat {
    volume: Region,
    declared_size: u64,
    clusters: Clusters,
    root: Folder,
}

#[derive(Clone, Copy)]
enum Folder {
    /// The offset and the size of the root, before FAT32.
    Fixed(u64, u64),
    Chain(u64),
}

pub(super) fn has_signature(volume: &Region) -> bool {
    Fat::open(volume).is_ok()
}

pub(super) fn read(volume: &Region, out: &mut Output) -> Result<()> {
    let fat = Fat::open(volume)?;
    out.mark_unread(FREE_SPACE)?;
    out.recover(volume.ensure_holds(0, fat.declared_size))?;
    let root_id = if let Folder::Chain(cluster) = fat.root { cluster } else { 0 };
    out.walk(root_id, fat.root, |out, folder, subfolders| fat.list(folder, out, subfolders))
}

impl Fat {
    fn open(volume: &Region) -> Result<Self> {
        let mut boot = volume.bytes(0, 512)?;
        Self::parse(volume, &boot).or_else(|error| {
            let is_this = |(sectors, fields): &(u64, [u8; 13])| {
                volume.size() == sectors * 512 && volume.has(512, &[fields[10], 0xff, 0xff])
            };
            boot[11..24].copy_from_slice(&EARLY_FLOPPIES.into_iter().find(is_this).ok_or(error)?.1);
            Self::parse(volume, &boot)
        })
    }

    fn parse(volume: &Region, boot: &[u8]) -> Result<Self> {
        let short_or_long = |short, long| match boot.le16(short)? {
            0 => boot.le32(long),
            value => Ok(value),
        };
        let sector = block_size(boot.le16(11)?)?;
        let cluster = block_size(boot.byte(13)? * sector)?;
        let (reserved, tables) = (boot.le16(14)? * sector, boot.byte(16)?);
        let declared_size = short_or_long(19, 32)? * sector;
        let table_bytes = short_or_long(22, 36)? * sector;
        let root = reserved + tables * table_bytes;
        let root_bytes = boot.le16(17)? * 32;
        let start = root + root_bytes.next_multiple_of(sector);
        let is_valid = reserved > 0 && matches!(tables, 1 | 2) && table_bytes > 0;
        ensure(is_valid && declared_size > start, "its boot sector is invalid")?;

        let count = (declared_size - start) / cluster;
        let (bits, root, active) = match count {
            _ if boot.le16(22)? == 0 => {
                // FAT32 can stop keeping its tables alike, and name the one in use.
                let flags = boot.le16(40)?;
                (28, Folder::Chain(boot.le32(44)?), if flags & 0x80 == 0 { 0 } else { flags & 15 })
            }
            ..4085 => (12, Folder::Fixed(root, root_bytes), 0),
            _ => (16, Folder::Fixed(root, root_bytes), 0),
        };
        let table = mapped::cached(&volume.clipped(reserved + active * table_bytes, table_bytes));
        let clusters = Clusters { table, bits, start, size: cluster, count };
        Ok(Self { volume: volume.clone(), declared_size, clusters, root })
    }

    fn list(
        &self,
        folder: Folder,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<Folder>>,
    ) -> Result<()> {
        let table = match folder {
            Folder::Fixed(offset, size) => self.volume.slice(offset, size)?,
            Folder::Chain(first) => {
                let runs = self.clusters.chain(first, MAX_FOLDER_BYTES)?;
                let size = runs.end();
                out.recover(ensure(size < MAX_FOLDER_BYTES, "a folder is too long"))?;
                runs.into_region(&self.volume, size)?
            }
        };
        let mut long_name = LongName::default();
        for block in table.blocks(self.clusters.size) {
            for entry in block?.as_chunks::<32>().0 {
                match (entry[0], entry[11]) {
                    (0, _) => return Ok(()),
                    (DELETED | b'.', _) => long_name = LongName::default(),
                    (_, flags) if flags & 0x3f == LONG_NAME => long_name.add(entry),
                    (_, flags) if flags & LABEL != 0 => long_name = LongName::default(),
                    _ => self.add(entry, mem::take(&mut long_name), out, subfolders)?,
                }
            }
        }
        Ok(())
    }

    fn add(
        &self,
        entry: &[u8; 32],
        long_name: LongName,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<Folder>>,
    ) -> Result<()> {
        let item = Item { name: long_name.finish(entry), modified: dos_time(entry.le32(22)?, 0) };
        // Before FAT32, OS/2 kept something else in the high half.
        let high = if self.clusters.bits > 16 { entry.le16(20)? & 0xfff } else { 0 };
        let first = high << 16 | entry.le16(26)?;
        if entry[11] & FOLDER != 0 {
            subfolders.push(Subfolder { item, id: first, node: Folder::Chain(first) });
            return Ok(());
        }
        let size = entry.le32(28)?;
        out.add_file(&item, size, || {
            self.clusters.chain(first, size)?.into_region(&self.volume, size)
        })
    }
}
