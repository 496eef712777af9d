//! The master file table, which has a record or more for each NTFS file.

use std::{collections::BTreeSet, io::Result};

use super::attribute::{self, Attribute};
use crate::render::unpack::disks::{
    error::ensure,
    fields::{Fields, block_size, block_size_of_shift, scaled},
    mapped::Runs,
    region::Region,
};

pub(super) const DATA: u64 = 0x80;
const ATTRIBUTE_LIST: u64 = 0x20;
const IN_USE: u64 = 1;
const FOLDER: u64 = 2;
const MAX_RECORD_BYTES: u64 = 1 << 16;
const MAX_RECORDS_OF_A_FILE: usize = 8192;

pub(super) struct FileTable {
    volume: Region,
    records: Region,
    cluster_size: u64,
    record_size: u64,
    pub declared_size: u64,
}

pub(super) struct File {
    pub is_folder: bool,
    /// How many times its record has been used.
    pub sequence: u64,
    pub attributes: Vec<Attribute>,
}

impl File {
    pub(super) fn pieces(&self, kind: u64, name: &[u8]) -> Vec<&Attribute> {
        self.attributes.iter().filter(|it| it.kind == kind && it.name == name).collect()
    }
}

impl FileTable {
    pub(super) fn open(volume: &Region) -> Result<Self> {
        let boot = volume.bytes(0, 512)?;
        let sector = block_size(boot.le16(11)?)?;
        // A large value is the negative of a binary logarithm.
        let cluster_size = match boot.byte(13)? {
            sectors @ ..=128 => block_size(sectors * sector)?,
            negative => block_size_of_shift(u64::from(sector.ilog2()) + 256 - negative)?,
        };
        let record_size = match boot.byte(64)? {
            clusters @ ..128 => block_size(clusters * cluster_size)?,
            negative => block_size_of_shift(256 - negative)?,
        };
        ensure(record_size <= MAX_RECORD_BYTES, "its boot sector is invalid")?;
        let mut table = Self {
            volume: volume.clone(),
            records: volume.clipped(scaled(boot.le64(48)?, cluster_size), record_size),
            cluster_size,
            record_size,
            declared_size: scaled(boot.le64(40)?, sector),
        };
        // The table is its own first file. The runs in its first record reach its other records.
        let mut runs = Runs::default();
        for attribute in Attribute::all_in(&table.record(0)?)?.iter().filter(|it| it.kind == DATA) {
            attribute.append_runs(&mut runs, cluster_size)?;
        }
        let size = runs.end();
        table.records = runs.into_region(volume, size)?;
        table.records = table.stream(&table.file(0)?, DATA, b"")?;
        Ok(table)
    }

    pub(super) fn file(&self, number: u64) -> Result<File> {
        let record = self.record(number)?;
        let mut file = File {
            is_folder: record.le16(22)? & FOLDER != 0,
            sequence: record.le16(16)?,
            attributes: Attribute::all_in(&record)?,
        };
        if file.pieces(ATTRIBUTE_LIST, b"").is_empty() {
            return Ok(file);
        }
        let list = self.stream(&file, ATTRIBUTE_LIST, b"")?.all()?;
        let mut rest = list.as_slice();
        let mut others = BTreeSet::new();
        while !rest.is_empty() {
            let entry = rest.part(0, rest.le16(4)?)?;
            others.insert(entry.le_int(16, 6)?);
            rest = &rest[entry.len()..];
        }
        ensure(others.len() <= MAX_RECORDS_OF_A_FILE, "a file has too many records")?;
        for other in others.into_iter().filter(|&other| other != number) {
            file.attributes.extend(Attribute::all_in(&self.record(other)?)?);
        }
        file.attributes.sort_by_key(|attribute| attribute.first_cluster);
        Ok(file)
    }

    pub(super) fn stream(&self, file: &File, kind: u64, name: &[u8]) -> Result<Region> {
        attribute::open(&file.pieces(kind, name), &self.volume, self.cluster_size)
    }

    fn record(&self, number: u64) -> Result<Vec<u8>> {
        let record = self.records.bytes(scaled(number, self.record_size), self.record_size)?;
        let record = restore(record, b"FILE")?;
        ensure(record.le16(22)? & IN_USE != 0, "a file's record is not in use").map(|()| record)
    }
}

/// Puts back the last two bytes of each sector, in whose place is a mark that shows a torn write.
pub(super) fn restore(mut record: Vec<u8>, magic: &[u8]) -> Result<Vec<u8>> {
    ensure(record.starts_with(magic), "a record is missing")?;
    let saved = record.part(record.le16(4)?, 2 + record.len() as u64 / 512 * 2)?.to_vec();
    for (sector, bytes) in record.chunks_exact_mut(512).zip(saved[2..].chunks_exact(2)) {
        ensure(sector[510..] == saved[..2], "a record was only partly written")?;
        sector[510..].copy_from_slice(bytes);
    }
    Ok(record)
}
