//! ext2, ext3 and ext4, of Linux. Names are passed on as bytes, since they have no encoding.

mod inode;

use std::io::Result;

use self::inode::Inode;
use crate::{
    model::EntryKind,
    render::unpack::disks::{
        error::{damaged, ensure, unsupported},
        fields::{Fields, block_size, scaled},
        output::{ATTRIBUTES, FREE_SPACE, Item, JOURNAL, Output, Subfolder},
        region::Region,
    },
};

const SUPERBLOCK: u64 = 1024;
const ROOT: u64 = 2;
const FOLDER: u64 = 4;
const FILE: u64 = 8;
const LINK: u64 = 10;

const HAS_JOURNAL: u64 = 0x4;
const SPARSE_SUPERBLOCKS: u64 = 0x1;
const META_GROUPS: u64 = 0x10;
const IS_64_BIT: u64 = 0x80;
/// The incompatible features that this reader handles, or that do not change what it reads.
const KNOWN_FEATURES: u64 = 0x3_e7d6;

struct Ext {
    volume: Region,
    superblock: Vec<u8>,
    block_size: u64,
    features: u64,
}

pub(super) fn has_signature(volume: &Region) -> bool {
    let is_plausible = |it: Vec<u8>| Ok(it.le32(24)? <= 6 && it.le32(76)? <= 1 && it.le32(40)? > 0);
    volume.has(SUPERBLOCK + 56, b"\x53\xef")
        && volume.bytes(SUPERBLOCK, 80).and_then(is_plausible).unwrap_or(false)
}

pub(super) fn read(volume: &Region, out: &mut Output) -> Result<()> {
    let superblock = volume.bytes(SUPERBLOCK, 1024)?;
    let features = superblock.le32(96)?;
    if features & !KNOWN_FEATURES != 0 {
        return Err(unsupported("a feature of this ext file system"));
    }
    out.mark_unread(FREE_SPACE)?;
    if superblock.le32(92)? & HAS_JOURNAL != 0 {
        out.mark_unread(JOURNAL)?;
    }
    let block_size = 1024 << superblock.le32(24)?;
    out.recover(volume.ensure_holds(0, superblock.le32(4)? * block_size))?;
    let ext = Ext { volume: volume.clone(), superblock, block_size, features };
    out.walk(ROOT, ROOT, |out, folder, subfolders| {
        ext.for_each_entry(folder, |name, number| {
            if folder == ROOT && name == b"lost+found" && ext.is_empty_folder(number) {
                return Ok(());
            }
            ext.add(name, number, out, subfolders)
        })
    })
}

impl Ext {
    fn inode(&self, number: u64) -> Result<Inode> {
        let superblock = &self.superblock;
        ensure((1..=superblock.le32(0)?).contains(&number), "an inode is missing")?;
        let per_group = superblock.le32(40)?;
        let size = if superblock.le32(76)? == 0 { 128 } else { block_size(superblock.le16(88)?)? };
        let table = self.inode_table((number - 1) / per_group)?;
        Inode::parse(self.volume.bytes(table + (number - 1) % per_group * size, size)?)
    }

    fn inode_table(&self, group: u64) -> Result<u64> {
        let superblock = &self.superblock;
        let size = if self.features & IS_64_BIT == 0 { 32 } else { superblock.le16(254)? };
        ensure((32..=1024).contains(&size), "its superblock is invalid")?;
        let per_block = self.block_size / size;
        let index = group / per_block;
        let mut block = SUPERBLOCK / self.block_size + 1 + index;
        // Each block of descriptors is then in the first of the groups that it describes.
        if self.features & META_GROUPS != 0 && index >= superblock.le32(260)?.max(1) {
            let first = index * per_block;
            let is_power = |base: u64| base.pow(first.ilog(base)) == first;
            let has_superblock = superblock.le32(100)? & SPARSE_SUPERBLOCKS == 0
                || [3, 5, 7].into_iter().any(is_power);
            block = superblock.le32(20)? + scaled(first, superblock.le32(32)?);
            block += u64::from(has_superblock);
        }
        let offset = scaled(block, self.block_size) + group % per_block * size;
        let descriptor = self.volume.bytes(offset, size)?;
        let high = descriptor.le32(40).unwrap_or(0);
        Ok(scaled(high << 32 | descriptor.le32(8)?, self.block_size))
    }

    /// The blocks of a folder's hash tree pass for empty entries, so every block is read alike.
    fn for_each_entry(
        &self,
        folder: u64,
        mut visit: impl FnMut(&[u8], u64) -> Result<()>,
    ) -> Result<()> {
        let inode = self.inode(folder)?;
        // An inline folder starts with its parent's number.
        let start = if inode.is_inline() { 4 } else { 0 };
        let table = inode.open(&self.volume, self.block_size)?.clipped(start, u64::MAX);
        for block in table.blocks(self.block_size) {
            let block = block?;
            let mut rest = block.as_slice();
            while !rest.is_empty() {
                let length = match rest.le16(4)? {
                    0 | 0xffff if self.block_size == 1 << 16 => self.block_size,
                    length => length,
                };
                let entry = rest.part(0, length)?;
                let (number, name) = (entry.le32(0)?, entry.part(8, entry.byte(6)?)?);
                if number != 0 && !matches!(name, b"." | b"..") {
                    visit(name, number)?;
                }
                rest = &rest[entry.len()..];
            }
        }
        Ok(())
    }

    fn is_empty_folder(&self, number: u64) -> bool {
        self.inode(number).is_ok_and(|inode| inode.kind == FOLDER)
            && self.for_each_entry(number, |_, _| ensure(false, "it has a member")).is_ok()
    }

    fn add(
        &self,
        name: &[u8],
        number: u64,
        out: &mut Output,
        subfolders: &mut Vec<Subfolder<u64>>,
    ) -> Result<()> {
        let mut item = Item { name: name.to_vec(), modified: None };
        let inode = match self.inode(number) {
            Ok(inode) => inode,
            Err(error) => return out.add_unreadable(&item, error),
        };
        item.modified = inode.modified;
        if inode.has_attributes() {
            out.mark_unread(ATTRIBUTES)?;
        }
        match inode.kind {
            FOLDER => subfolders.push(Subfolder { item, id: number, node: number }),
            FILE => {
                out.add_file(&item, inode.size, || inode.open(&self.volume, self.block_size))?
            }
            LINK => out.add_empty(EntryKind::Link, &item)?,
            1 | 2 | 6 | 12 => out.add_empty(EntryKind::Special, &item)?,
            _ => out.add_unreadable(&item, damaged("its inode is invalid"))?,
        }
        Ok(())
    }
}
