//! A UDF file entry, which says what a file is and where its bytes are (ECMA-167, part 4).

use std::io::Result;

use crate::render::unpack::disks::{
    error::{damaged, ensure, unsupported},
    fields::{Fields, timestamp},
    mapped::{Place, Runs},
    region::Region,
};

const FILE_ENTRY: u64 = 261;
const EXTENDED_FILE_ENTRY: u64 = 266;
const MORE_EXTENTS: u64 = 258;
/// The strategy of write-once discs, on which a later entry may replace this one.
const CHAINED: u64 = 4096;
const MAX_EXTENT_BLOCKS: usize = 100_000;

/// A block in one of the volume's partitions.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub partition: u64,
    pub block: u64,
}

impl Address {
    /// From the long allocation descriptor at `offset`.
    pub(super) fn parse(bytes: &[u8], offset: u64) -> Result<Self> {
        Ok(Self { block: bytes.le32(offset + 4)?, partition: bytes.le16(offset + 8)? })
    }

    pub(super) fn id(self) -> u64 {
        self.partition << 32 | self.block
    }
}

pub(super) struct Partitions {
    pub regions: Vec<Region>,
    pub block_size: u64,
}

pub(super) struct FileEntry {
    pub kind: u64,
    pub size: u64,
    pub modified: Option<i64>,
    pub has_streams: bool,
    partition: u64,
    descriptor_kind: u64,
    descriptors: Vec<u8>,
}

impl Partitions {
    fn region(&self, partition: u64) -> Result<&Region> {
        self.regions.get(partition as usize).ok_or_else(|| damaged("a partition is missing"))
    }

    pub(super) fn block(&self, address: Address) -> Result<Vec<u8>> {
        self.region(address.partition)?.bytes(address.block * self.block_size, self.block_size)
    }

    pub(super) fn entry(&self, address: Address) -> Result<FileEntry> {
        let block = self.block(address)?;
        let (time, lengths) = match block.le16(0)? {
            _ if block.le16(20)? == CHAINED => return Err(unsupported("write-once UDF entries")),
            FILE_ENTRY => (84, 168),
            EXTENDED_FILE_ENTRY => (92, 208),
            _ => return Err(damaged("a file's entry is missing")),
        };
        let descriptors =
            block.part(lengths + 8 + block.le32(lengths)?, block.le32(lengths + 4)?)?;
        // Twelve signed bits of minutes, of which the lowest value means that there is no zone.
        let zone = ((block.le16(time)? << 4) as u16).cast_signed() >> 4;
        let zone = if zone.abs() > 1440 { 0 } else { zone };
        Ok(FileEntry {
            kind: block.byte(27)?,
            size: block.le64(56)?,
            modified: timestamp(block.le16(time + 2)?, block.rest(time + 4)?, zone.into()),
            has_streams: block.le16(0)? == EXTENDED_FILE_ENTRY && block.le32(152)? != 0,
            partition: address.partition,
            descriptor_kind: block.le16(34)? & 7,
            descriptors: descriptors.to_vec(),
        })
    }

    pub(super) fn open(&self, entry: &FileEntry) -> Result<Region> {
        let width = match entry.descriptor_kind {
            0 => 8,
            1 => 16,
            3 => return Ok(Region::of_bytes(entry.descriptors.part(0, entry.size)?)),
            _ => return Err(unsupported("extended UDF allocation descriptors")),
        };
        let mut runs = Runs::default();
        let mut data_partition = None;
        let mut next = Some(entry.descriptors.clone());
        for _ in 0..MAX_EXTENT_BLOCKS {
            let Some(descriptors) = next.take() else { break };
            for descriptor in descriptors.chunks_exact(width) {
                let address = match width {
                    8 => Address { partition: entry.partition, block: descriptor.le32(4)? },
                    _ => Address::parse(descriptor, 0)?,
                };
                match (descriptor.le32(0)? >> 30, descriptor.le32(0)? % (1 << 30)) {
                    (_, 0) => break,
                    (0, length) => {
                        if *data_partition.get_or_insert(address.partition) != address.partition {
                            return Err(unsupported("files that span UDF partitions"));
                        }
                        runs.push(length, Place::At(address.block * self.block_size))?;
                    }
                    (3, _) => {
                        let block = self.block(address)?;
                        ensure(block.le16(0)? == MORE_EXTENTS, "a file's extents are missing")?;
                        next = Some(block.part(24, block.le32(20)?)?.to_vec());
                        break;
                    }
                    (_, length) => runs.push(length, Place::Zeros)?,
                }
            }
        }
        runs.into_region(self.region(data_partition.unwrap_or(entry.partition))?, entry.size)
    }
}
