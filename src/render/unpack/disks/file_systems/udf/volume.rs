//! Finds the partitions of a UDF volume, in each of the forms that discs use (ECMA-167, part 3, and
//! OSTA UDF 2.60, section 2.2).

use std::{collections::HashMap, io::Result};

use super::entry::{Address, Partitions};
use crate::render::unpack::disks::{
    error::{damaged, ensure, unsupported},
    fields::Fields,
    mapped::{self, Place},
    region::Region,
};

const ANCHOR_BLOCK: u64 = 256;
const PARTITION: u64 = 5;
const LOGICAL_VOLUME: u64 = 6;
const TERMINATOR: u64 = 8;
const MAX_DESCRIPTORS: usize = 256;
const MAX_PARTITIONS: u64 = 16;
/// How far before the end of a recording its table of virtual blocks is looked for.
const MAX_RUN_OUT_BLOCKS: usize = 512;
const VIRTUAL_TABLE: u64 = 248;
/// More than the anchors and the copies of descriptors that follow the partitions.
const MAX_TRAILING_BLOCKS: u64 = 512;

pub(super) struct Volume {
    pub partitions: Partitions,
    pub file_set: Address,
    /// Whether the disc goes on well past its partitions.
    pub is_followed: bool,
}

pub(super) fn open(disc: &Region) -> Result<Volume> {
    let is_anchor = |at: u64| disc.has(at, &[2, 0]) && disc.has(at + 12, &[0, 1, 0, 0]);
    let block_size = [2048, 512, 4096, 1024].into_iter().find(|it| is_anchor(ANCHOR_BLOCK * it));
    let block_size = block_size.ok_or_else(|| damaged("its UDF volume has no anchor"))?;
    let anchor = disc.bytes(ANCHOR_BLOCK * block_size, 24)?;
    let descriptors = disc.slice(anchor.le32(20)? * block_size, anchor.le32(16)?)?;

    let mut starts = HashMap::new();
    let mut end = 0;
    let mut volume = None;
    for descriptor in descriptors.blocks(block_size).take(MAX_DESCRIPTORS) {
        let descriptor = descriptor?;
        match descriptor.le16(0)? {
            PARTITION => {
                starts.insert(descriptor.le16(22)?, descriptor.le32(188)?);
                end = end.max(descriptor.le32(188)? + descriptor.le32(192)?);
            }
            LOGICAL_VOLUME => volume = Some(descriptor),
            TERMINATOR => break,
            _ => {}
        }
    }
    let volume = volume.ok_or_else(|| damaged("its UDF volume has no descriptor"))?;
    let mut regions = Vec::new();
    let mut maps = volume.rest(440)?;
    for _ in 0..volume.le32(268)?.min(MAX_PARTITIONS) {
        let map = maps.part(0, maps.byte(1)?)?;
        maps = &maps[map.len()..];
        let is_plain = map.byte(0)? == 1;
        let start = starts.get(&map.le16(if is_plain { 4 } else { 38 })?);
        let start = *start.ok_or_else(|| damaged("a partition is missing"))?;
        let plain = disc.clipped(start * block_size, u64::MAX);
        let physical = Partitions { regions: vec![plain.clone()], block_size };
        regions.push(match () {
            () if is_plain => plain,
            () if map.has(5, b"*UDF Sparable") => sparable(disc, map, start, block_size)?,
            () if map.has(5, b"*UDF Virtual") => virtual_blocks(&plain, &physical)?,
            () if map.has(5, b"*UDF Metadata") => {
                physical.open(&physical.entry(Address { partition: 0, block: map.le32(40)? })?)?
            }
            () => return Err(unsupported("this kind of UDF partition")),
        });
    }
    Ok(Volume {
        partitions: Partitions { regions, block_size },
        file_set: Address::parse(&volume, 248)?,
        is_followed: disc.size() / block_size > end + MAX_TRAILING_BLOCKS,
    })
}

/// A rewritable disc moves worn packets of blocks to a spare area.
fn sparable(disc: &Region, map: &[u8], start: u64, block_size: u64) -> Result<Region> {
    let packet = map.le16(40)?;
    ensure(packet > 0, "its block size is impossible")?;
    let table = map.le32(48)? * block_size;
    let entries = disc.bytes(table + 56, disc.bytes(table, 56)?.le16(48)? * 8)?;
    let moved = entries.chunks_exact(8).map(|entry| Ok((entry.le32(0)?, entry.le32(4)?)));
    let moved = moved.collect::<Result<HashMap<_, _>>>()?;
    let size = disc.size().saturating_sub(start * block_size);
    Ok(mapped::by_block(disc, size, packet * block_size, move |number| {
        let block = moved.get(&(number * packet)).copied().unwrap_or(start + number * packet);
        Ok(Place::At(block * block_size))
    }))
}

/// A disc that is written once, a little at a time, ends in a table of its current blocks.
fn virtual_blocks(plain: &Region, physical: &Partitions) -> Result<Region> {
    let block_size = physical.block_size;
    let last_blocks = (0..plain.size() / block_size).rev().take(MAX_RUN_OUT_BLOCKS);
    let mut entries = last_blocks.flat_map(|block| physical.entry(Address { partition: 0, block }));
    let entry = entries.find(|entry| matches!(entry.kind, 0 | VIRTUAL_TABLE));
    let entry = entry.ok_or_else(|| damaged("its table of virtual blocks is missing"))?;
    let mut table = physical.open(&entry)?.all()?;
    // UDF 1.50 has no header.
    if entry.kind == VIRTUAL_TABLE {
        table = table.rest(table.le16(0)?)?.to_vec();
    }
    Ok(mapped::by_block(plain, table.len() as u64 / 4 * block_size, block_size, move |number| {
        Ok(Place::At(table.le32(number * 4)? * block_size))
    }))
}
