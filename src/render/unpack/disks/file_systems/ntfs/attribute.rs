//! An attribute of an NTFS file, and the bytes that it stands for.

use std::io::Result;

use crate::render::unpack::disks::{
    codecs::Codec,
    error::{damaged, encrypted, ensure},
    fields::{Fields, block_size_of_shift, scaled, utf16_le},
    mapped::{self, Place, Runs},
    region::Region,
};

const END: u64 = 0xffff_ffff;
const COMPRESSED: u64 = 0x00ff;
const ENCRYPTED: u64 = 0x4000;

/// A long list of runs is divided among several attributes of the same kind and name.
pub(super) struct Attribute {
    pub kind: u64,
    pub name: Vec<u8>,
    /// The number of the clusters that come before its runs.
    pub first_cluster: u64,
    bytes: Vec<u8>,
}

impl Attribute {
    pub(super) fn all_in(record: &[u8]) -> Result<Vec<Self>> {
        let mut attributes = Vec::new();
        let mut rest = record.rest(record.le16(20)?)?;
        while rest.le32(0)? != END {
            let bytes = rest.part(0, rest.le32(4)?)?;
            attributes.push(Self {
                kind: bytes.le32(0)?,
                name: utf16_le(bytes.part(bytes.le16(10)?, bytes.byte(9)? * 2).unwrap_or_default()),
                first_cluster: if bytes.byte(8)? == 0 { 0 } else { bytes.le64(16)? },
                bytes: bytes.to_vec(),
            });
            rest = &rest[bytes.len()..];
        }
        Ok(attributes)
    }

    fn is_resident(&self) -> bool {
        self.bytes.has(8, &[0])
    }

    pub(super) fn size(&self) -> Result<u64> {
        if self.is_resident() { self.bytes.le32(16) } else { self.bytes.le64(48) }
    }

    /// Each run has the widths of two fields: its length, and its distance from the run before.
    pub(super) fn append_runs(&self, runs: &mut Runs, cluster_size: u64) -> Result<()> {
        ensure(runs.end() == scaled(self.first_cluster, cluster_size), "a file's runs have a gap")?;
        let mut rest = self.bytes.rest(self.bytes.le16(32)?)?;
        let mut cluster = 0_u64;
        while let Ok(widths @ 1..) = rest.byte(0) {
            let (length_bytes, distance_bytes) = (widths & 15, widths >> 4);
            ensure(length_bytes <= 8 && distance_bytes <= 8, "a file's runs are invalid")?;
            let mut place = Place::Zeros;
            if distance_bytes > 0 {
                let unused = 64 - 8 * distance_bytes;
                let distance =
                    (rest.le_int(1 + length_bytes, distance_bytes)? << unused).cast_signed();
                cluster = cluster.wrapping_add_signed(distance >> unused);
                place = Place::At(scaled(cluster, cluster_size));
            }
            runs.push(scaled(rest.le_int(1, length_bytes)?, cluster_size), place)?;
            rest = rest.rest(1 + length_bytes + distance_bytes)?;
        }
        Ok(())
    }
}

/// The bytes of the attribute whose `pieces` these are, in order.
pub(super) fn open(pieces: &[&Attribute], volume: &Region, cluster_size: u64) -> Result<Region> {
    let first = pieces.first().ok_or_else(|| damaged("a file's record is incomplete"))?;
    let (header, size) = (&first.bytes, first.size()?);
    if header.le16(12)? & ENCRYPTED != 0 {
        return Err(encrypted("Windows EFS"));
    } else if first.is_resident() {
        return Ok(Region::of_bytes(header.part(header.le16(20)?, size)?));
    }
    let mut runs = Runs::default();
    pieces.iter().try_for_each(|piece| piece.append_runs(&mut runs, cluster_size))?;
    let mut base = volume.clone();
    if header.le16(12)? & COMPRESSED != 0 && header.byte(34)? != 0 {
        let unit = block_size_of_shift(u64::from(cluster_size.ilog2()) + header.byte(34)?)?;
        base = decompressed(std::mem::take(&mut runs), volume, unit)?;
        runs.push(base.size(), Place::At(0))?;
    }
    runs.zero_from(header.le64(56)?, size)?;
    runs.into_region(&base, size)
}

/// A unit that ends in a hole is compressed, and one that does not is stored as it is.
fn decompressed(runs: Runs, volume: &Region, unit: u64) -> Result<Region> {
    let size = runs.end();
    let stored = runs.clone().into_region(volume, size)?;
    Ok(mapped::by_block(&stored, size, unit, move |number| {
        let offset = number * unit;
        let last = runs.find((offset + unit).min(size) - 1)?;
        Ok(match last.place {
            Place::Zeros if last.start <= offset => Place::Zeros,
            Place::Zeros => {
                Place::Encoded { codec: Codec::Lznt1, offset, length: last.start - offset }
            }
            _ => Place::At(offset),
        })
    }))
}
