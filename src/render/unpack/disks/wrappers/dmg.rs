//! Apple's disk images (UDIF), whose blocks are listed in a property list.

use std::io::Result;

use plist::Value;

use super::Disk;
use crate::render::unpack::disks::{
    codecs::Codec,
    error::{damaged, in_another_file},
    fields::{Fields, scaled},
    mapped::{Place, Runs},
    region::Region,
};

const SECTOR: u64 = 512;
const FIRST_CHUNK: u64 = 204;
const COMMENT: u64 = 0x7fff_fffe;
const END: u64 = 0xffff_ffff;

/// `None` for one that is older than the property list, or is compressed with LZFSE.
pub(super) fn open(file: &Region, trailer_offset: u64) -> Result<Option<Disk>> {
    let trailer = file.bytes(trailer_offset, SECTOR)?;
    if trailer.be32(60)? > 1 {
        return Err(in_another_file());
    }
    let xml = file.bytes(trailer.be64(216)?, trailer.be64(224)?)?;
    if xml.is_empty() {
        return Ok(None);
    }
    let list = Value::from_reader_xml(xml.as_slice()).ok();
    let mut tables = (list.as_ref().and_then(block_tables))
        .ok_or_else(|| damaged("its list of blocks is invalid"))?;
    tables.sort_by_key(|table| table.be64(8).ok());

    let mut runs = Runs::default();
    for table in tables {
        let base = trailer.be64(24)? + table.be64(24)?;
        for chunk in table.part(FIRST_CHUNK, table.be32(200)? * 40)?.chunks_exact(40) {
            let kind = chunk.be32(0)?;
            if matches!(kind, COMMENT | END) {
                continue;
            }
            let (offset, length) = (base + chunk.be64(24)?, chunk.be64(32)?);
            let encoded = |codec| Place::Encoded { codec, offset, length };
            let place = match kind {
                0 | 2 => Place::Zeros,
                1 => Place::At(offset),
                0x8000_0004 => encoded(Codec::Adc),
                0x8000_0005 => encoded(Codec::Zlib),
                0x8000_0006 => encoded(Codec::Bzip2),
                0x8000_0008 => encoded(Codec::Xz),
                _ => return Ok(None),
            };
            runs.skip_to(scaled(table.be64(8)? + chunk.be64(8)?, SECTOR))?;
            runs.push(scaled(chunk.be64(16)?, SECTOR), place)?;
        }
    }
    let size = runs.end();
    Ok(Some(Disk::whole(runs.into_region(file, size)?)))
}

/// One for each partition, and for each gap between them.
fn block_tables(list: &Value) -> Option<Vec<&[u8]>> {
    let resources = list.as_dictionary()?.get("resource-fork")?.as_dictionary()?;
    let tables = resources.get("blkx")?.as_array()?.iter();
    tables.map(|table| table.as_dictionary()?.get("Data")?.as_data()).collect()
}
