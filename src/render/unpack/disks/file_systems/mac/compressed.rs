//! A file that Mac OS X has compressed into an extended attribute, or into its resource fork.

use std::io::Result;

use crate::render::unpack::disks::{
    codecs::Codec,
    error::unsupported,
    fields::Fields,
    mapped::{self, Place},
    region::Region,
};

pub(super) const ATTRIBUTE: &[u8] = b"com.apple.decmpfs";
const HEADER_BYTES: u64 = 16;
const BLOCK_BYTES: u64 = 1 << 16;
const ZLIB_IN_ATTRIBUTE: u64 = 3;
const ZLIB_IN_FORK: u64 = 4;

pub(super) fn size(attribute: &[u8]) -> Result<u64> {
    attribute.le64(8)
}

pub(super) fn open(attribute: &[u8], fork: Region) -> Result<Region> {
    let size = size(attribute)?;
    match attribute.le32(4)? {
        ZLIB_IN_ATTRIBUTE => {
            let data = Region::of_bytes(attribute.rest(HEADER_BYTES)?);
            Ok(mapped::by_block(&data.clone(), size, size.max(1), move |_| {
                place(&data, 0, data.size())
            }))
        }
        ZLIB_IN_FORK => {
            // The first resource has its length, a count, and each block's offset and length.
            let table = fork.bytes(0, 4)?.be32(0)? + 4;
            Ok(mapped::by_block(&fork.clone(), size, BLOCK_BYTES, move |number| {
                let entry = fork.bytes(table + 4 + number * 8, 8)?;
                place(&fork, table + entry.le32(0)?, entry.le32(4)?)
            }))
        }
        _ => Err(unsupported("files that macOS has compressed with LZVN or LZFSE")),
    }
}

/// A block that would not shrink follows a byte with which no zlib stream starts.
fn place(data: &Region, offset: u64, length: u64) -> Result<Place> {
    Ok(match data.bytes(offset, 1)?.byte(0)? & 0x0f {
        0x0f => Place::At(offset + 1),
        _ => Place::Encoded { codec: Codec::Zlib, offset, length },
    })
}

#[cfg(test)]
mod tests {
    use std::io::{ErrorKind, Read};

    use super::*;

    fn zlib(bytes: &[u8]) -> Vec<u8> {
        let mut encoded = Vec::new();
        flate2::read::ZlibEncoder::new(bytes, Default::default())
            .read_to_end(&mut encoded)
            .unwrap();
        encoded
    }

    fn read(method: u32, size: u64, inline: &[u8], fork: &[u8]) -> Result<Vec<u8>> {
        let attribute = [b"fpmc", &method.to_le_bytes()[..], &size.to_le_bytes(), inline].concat();
        open(&attribute, Region::of_bytes(fork))?.all()
    }

    #[test]
    fn the_bytes_come_from_the_attribute_or_from_the_blocks_of_the_fork() {
        assert_eq!(read(3, 5, &zlib(b"hello"), b"").unwrap(), b"hello");
        let first = zlib(&[7; 1 << 16]);
        let length = first.len() as u32;
        let table = [0, 2, 20, length, 20 + length, 4].map(u32::to_le_bytes).concat();
        let fork = [&[0, 0, 0, 4], &table[..], &first, b"\xffend"].concat();
        assert!(read(4, 65_539, b"", &fork).unwrap() == [&[7; 1 << 16][..], b"end"].concat());
        assert_eq!(read(8, 5, b"", &fork).unwrap_err().kind(), ErrorKind::Unsupported);
    }
}
