//! Reads the leaves of an HFS or HFS Plus B-tree in order. It never compares keys.

use std::io::Result;

use roaring::RoaringBitmap;

use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, block_size},
    region::Region,
};

const LEAF: u64 = 0xff;

pub(super) struct BTree {
    file: Region,
    node_size: u64,
    /// Of the length that comes before each key: 1 in HFS, and 2 in HFS Plus.
    length_bytes: u64,
    first_leaf: u64,
}

/// Where a record is.
#[derive(Clone, Copy)]
pub(super) struct Position {
    node: u64,
    index: u64,
}

pub(super) struct Record<'a> {
    pub position: Position,
    /// Without its length.
    pub key: &'a [u8],
    pub data: &'a [u8],
}

impl BTree {
    pub(super) fn open(file: Region, length_bytes: u64) -> Result<Self> {
        let header = file.bytes(0, 34)?;
        let node_size = block_size(header.be16(32)?)?;
        Ok(Self { file, node_size, length_bytes, first_leaf: header.be32(24)? })
    }

    pub(super) fn for_each(&self, mut visit: impl FnMut(Record) -> Result<()>) -> Result<()> {
        self.scan(Position { node: self.first_leaf, index: 0 }, |it| visit(it).map(|()| true))
    }

    pub(super) fn data_at(&self, position: Position) -> Result<Vec<u8>> {
        let node = self.file.bytes(position.node * self.node_size, self.node_size)?;
        Ok(self.record(&node, position)?.data.to_vec())
    }

    /// Goes on from `position` for as long as `visit` returns true.
    pub(super) fn scan(
        &self,
        mut position: Position,
        mut visit: impl FnMut(Record) -> Result<bool>,
    ) -> Result<()> {
        let mut seen = RoaringBitmap::new();
        while position.node != 0 {
            let node = self.file.bytes(position.node * self.node_size, self.node_size)?;
            let is_valid = node.byte(8)? == LEAF && seen.insert(position.node as u32);
            ensure(is_valid, "one of its catalogues is broken")?;
            for index in position.index..node.be16(10)? {
                let record = self.record(&node, Position { index, ..position })?;
                // HFS marks a deleted record with an empty key.
                if !record.key.is_empty() && !visit(record)? {
                    return Ok(());
                }
            }
            position = Position { node: node.be32(0)?, index: 0 };
        }
        Ok(())
    }

    /// The offsets of a node's records are at its end, the first last.
    fn record<'a>(&self, node: &'a [u8], position: Position) -> Result<Record<'a>> {
        let offset = |index: u64| node.be16(self.node_size.wrapping_sub(2 * index + 2));
        let start = offset(position.index)?;
        let bytes = node.part(start, offset(position.index + 1)?.wrapping_sub(start))?;
        let length = bytes.be_int(0, self.length_bytes)?;
        let data = bytes.rest((self.length_bytes + length).next_multiple_of(2))?;
        Ok(Record { position, key: bytes.part(self.length_bytes, length)?, data })
    }
}
