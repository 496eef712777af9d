//! An inode of ext2, ext3 or ext4, and the three ways in which it can hold a file's bytes.

use std::io::Result;

use crate::render::unpack::disks::{
    error::{damaged, encrypted, ensure},
    fields::{Fields, checked_size},
    mapped::{Place, Runs},
    region::Region,
};

const ENCRYPTED: u64 = 0x800;
const HAS_EXTENTS: u64 = 0x8_0000;
const INLINE: u64 = 0x1000_0000;
const DIRECT_BLOCKS: usize = 12;
const MAX_TREE_DEPTH: u64 = 5;
/// An extent whose length is above this was allocated, and never written.
const MAX_EXTENT_BLOCKS: u64 = 32_768;
const ATTRIBUTES_MAGIC: &[u8] = b"\0\0\x02\xea";

pub(super) struct Inode {
    /// The top four bits of its mode.
    pub kind: u64,
    pub size: u64,
    pub modified: Option<i64>,
    flags: u64,
    bytes: Vec<u8>,
}

impl Inode {
    pub(super) fn parse(bytes: Vec<u8>) -> Result<Self> {
        let kind = bytes.le16(0)? >> 12;
        // In the inode of a folder, the high half had another use.
        let high = if kind == super::FILE { bytes.le32(108)? } else { 0 };
        let epoch = if bytes.le16(128).unwrap_or(0) >= 12 { bytes.le32(136)? & 3 } else { 0 };
        let seconds = i64::from((bytes.le32(16)? as u32).cast_signed());
        Ok(Self {
            kind,
            size: checked_size(high << 32 | bytes.le32(4)?)?,
            modified: Some(seconds + (epoch << 32).cast_signed()),
            flags: bytes.le32(32)?,
            bytes,
        })
    }

    pub(super) fn is_inline(&self) -> bool {
        self.flags & INLINE != 0
    }

    pub(super) fn has_attributes(&self) -> bool {
        let others = self.attributes().any(|(entry, _)| !is_inline_data(entry));
        others || !self.bytes.has(104, &[0; 4])
    }

    /// The entry of each attribute in the inode itself, with the area that holds its value.
    fn attributes(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let area = self.bytes.le16(128).and_then(|extra| self.bytes.rest(128 + extra));
        let area = area.unwrap_or_default().strip_prefix(ATTRIBUTES_MAGIC).unwrap_or_default();
        let mut rest = area;
        std::iter::from_fn(move || {
            rest.le32(0).ok().filter(|&start| start != 0)?;
            Some((rest.split_off(..(16 + usize::from(rest[0])).next_multiple_of(4))?, area))
        })
    }

    pub(super) fn open(&self, volume: &Region, block_size: u64) -> Result<Region> {
        let root = self.bytes.part(40, 60)?;
        let mut map = BlockMap { volume, block_size, size: self.size, runs: Runs::default() };
        if self.flags & ENCRYPTED != 0 {
            return Err(encrypted("fscrypt"));
        } else if self.is_inline() {
            let mut bytes = root.to_vec();
            if let Some((entry, area)) = self.attributes().find(|(it, _)| is_inline_data(it)) {
                bytes.extend(area.part(entry.le16(2)?, entry.le32(8)?)?);
            }
            return Ok(Region::of_bytes(bytes.part(0, self.size)?));
        } else if self.flags & HAS_EXTENTS != 0 {
            map.add_extents(root, MAX_TREE_DEPTH)?;
        } else {
            for (index, pointer) in root.chunks_exact(4).enumerate() {
                map.add_blocks(pointer.le32(0)?, (index + 1).saturating_sub(DIRECT_BLOCKS) as u32)?;
            }
        }
        map.runs.skip_to(self.size.max(map.runs.end()))?;
        map.runs.into_region(volume, self.size)
    }
}

fn is_inline_data(attribute: &[u8]) -> bool {
    attribute.starts_with(&[4, 7]) && attribute.has(16, b"data")
}

struct BlockMap<'a> {
    volume: &'a Region,
    block_size: u64,
    size: u64,
    runs: Runs,
}

impl BlockMap<'_> {
    fn block(&self, number: u64) -> Result<Vec<u8>> {
        self.volume.bytes(number * self.block_size, self.block_size)
    }

    fn add_extents(&mut self, node: &[u8], max_depth: u64) -> Result<()> {
        let depth = node.le16(6)?;
        ensure(
            node.starts_with(b"\x0a\xf3") && depth <= max_depth,
            "a file's extents are invalid",
        )?;
        for entry in node.part(12, node.le16(2)? * 12)?.chunks_exact(12) {
            let before = self.runs.end();
            if depth > 0 {
                self.add_extents(&self.block(entry.le_int(4, 6)?)?, depth - 1)?;
            } else {
                let start = (entry.le16(6)? << 32 | entry.le32(8)?) * self.block_size;
                let (blocks, place) = match entry.le16(4)? {
                    blocks @ ..=MAX_EXTENT_BLOCKS => (blocks, Place::At(start.min(1 << 60))),
                    blocks => (blocks - MAX_EXTENT_BLOCKS, Place::Zeros),
                };
                self.runs.skip_to(entry.le32(0)? * self.block_size)?;
                self.runs.push(blocks * self.block_size, place)?;
            }
            // Otherwise a tree could name the same empty node without end.
            if self.runs.end() == before {
                return Err(damaged("a file has an empty extent"));
            }
        }
        Ok(())
    }

    /// Adds a block of data, or a block of pointers that is `depth` levels above the data.
    fn add_blocks(&mut self, number: u64, depth: u32) -> Result<()> {
        match (number, depth) {
            _ if self.runs.end() >= self.size => Ok(()),
            (0, _) => {
                self.runs.push((self.block_size / 4).pow(depth) * self.block_size, Place::Zeros)
            }
            (_, 0) => self.runs.push(self.block_size, Place::At(number * self.block_size)),
            _ => (self.block(number)?.chunks_exact(4))
                .try_for_each(|pointer| self.add_blocks(pointer.le32(0)?, depth - 1)),
        }
    }
}
