//! Finds the bytes of a fork, from the extents in its record and those that overflowed it.

use std::{collections::HashMap, io::Result};

use crate::render::unpack::disks::{
    fields::{Fields, scaled},
    mapped::{Place, Runs},
    region::Region,
};

pub(super) const DATA: u64 = 0;
pub(super) const RESOURCE: u64 = 0xff;
pub(super) const EXTENTS_FILE: u64 = 3;
pub(super) const CATALOGUE_FILE: u64 = 4;

pub(super) struct Fork<'a> {
    pub file: u64,
    /// [`DATA`] or [`RESOURCE`].
    pub kind: u64,
    pub size: u64,
    pub extents: &'a [u8],
}

pub(super) struct Forks {
    /// The volume from its first block.
    pub blocks: Region,
    pub block_size: u64,
    /// Of an extent's first block and of its count: 2 in HFS, and 4 in HFS Plus.
    pub field_bytes: u64,
    /// Further extents, by the file, the kind of fork, and the number of blocks before them.
    pub overflow: HashMap<[u64; 3], Vec<u8>>,
}

impl Forks {
    pub(super) fn open(&self, fork: &Fork) -> Result<Region> {
        let width = self.field_bytes;
        let mut runs = Runs::default();
        let mut next = Some(fork.extents);
        while let Some(extents) = next {
            let before = runs.end();
            for extent in extents.chunks_exact(2 * width as usize) {
                let start = scaled(extent.be_int(0, width)?, self.block_size);
                runs.push(scaled(extent.be_int(width, width)?, self.block_size), Place::At(start))?;
            }
            let more = self.overflow.get(&[fork.file, fork.kind, runs.end() / self.block_size]);
            next =
                more.map(Vec::as_slice).filter(|_| before < runs.end() && runs.end() < fork.size);
        }
        runs.into_region(&self.blocks, fork.size)
    }
}
